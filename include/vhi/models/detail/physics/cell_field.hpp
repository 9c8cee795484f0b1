#pragma once

#include <array>
#include <vector>

#include "vhi/spaces/detail/cell_samples.hpp"
#include "vhi/spaces/detail/element.hpp"

namespace vhi::detail {

/// A function on one cell, with the gradient that the material feels.
///
/// For a mapped cell that gradient is known at the quadrature points, and is carried from there to
/// the corners. Any other cell has its polynomial; revolved, it has the mean of its gradients.
class CellField {
 public:
  /// `form` is the space's, and `element_form` that of `Element`.
  CellField(const AnySpace& space, int cell, const Form& form, const Form& element_form,
            std::vector<Point>& values)
      : mesh_(&space.mesh()), mapped_(space.mapped()), cell_(cell) {
    if (mapped_ == nullptr) polynomial_ = space.polynomial(cell, form, values);
    if (mapped_ == nullptr && !space.revolved) return;
    values_ = values;
    CellSamples samples;
    Element element;
    sample_for_stiffness(space, cell, samples);
    element.set_up(samples, mesh_->dimension(), space.revolved, element_form);
    fit(samples, element.gradients(values, true));
  }

  Place locate(const Point& x) const {
    return mapped_ != nullptr ? mapped_->locate(cell_, x) : Place{x};
  }
  Place centre() const {
    return mapped_ != nullptr ? mapped_->centre(cell_) : Place{polynomial_.centre};
  }
  Place corner(int k) const {
    return mapped_ != nullptr ? mapped_->corner(cell_, k)
                              : Place{mesh_->point(mesh_->cell(cell_)[k])};
  }

  Point value(const Place& place) const {
    return mapped_ != nullptr ? mapped_->interpolate(cell_, place, values_)
                              : polynomial_.value(place.x);
  }

  Eigen::Matrix3d gradient(const Place& place) const {
    if (gradients_.empty()) return polynomial_.gradient(place.x);
    if (gradients_.size() == 1) return gradients_[0];
    const auto shapes = mapped_->corner_shapes(cell_, place);
    Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
    for (int k = 0; k < count(gradients_); ++k) add_scaled(sum, shapes[k], gradients_[k]);
    return sum;
  }

  Eigen::Matrix3d corner_gradient(int k) const {
    return gradients_.size() > 1 ? gradients_[k] : gradient(corner(k));
  }

 private:
  /// By least squares, as a function of order 1, or as a constant.
  void fit(const CellSamples& samples, const std::vector<Eigen::Matrix3d>& at_points) {
    const int corners = count(mesh_->cell(cell_));
    const int size = mapped_ != nullptr && samples.size() >= corners ? corners : 1;
    Matrix gram = Matrix::Zero(size, size);
    Matrix moments = Matrix::Zero(size, 9);
    for (int q = 0; q < samples.size(); ++q) {
      const auto shapes =
          size > 1 ? mapped_->corner_shapes(cell_, samples.places[q]) : std::array<double, 8>{1};
      for (int k = 0; k < size; ++k) {
        for (int l = 0; l < size; ++l) gram(k, l) += samples.weights[q] * shapes[k] * shapes[l];
        for (int e = 0; e < 9; ++e)
          moments(k, e) += samples.weights[q] * shapes[k] * at_points[q](e);
      }
    }
    solve_dense(gram, moments.data(), 9);
    gradients_.resize(size);
    for (int k = 0; k < size; ++k) {
      for (int e = 0; e < 9; ++e) gradients_[k](e) = moments(k, e);
    }
  }

  const Mesh* mesh_;
  const MappedSpace* mapped_;
  int cell_;
  Polynomial polynomial_;
  std::vector<Point> values_;
  std::vector<Eigen::Matrix3d> gradients_;  ///< None, one for the cell, or one for each corner.
};

}  // namespace vhi::detail
