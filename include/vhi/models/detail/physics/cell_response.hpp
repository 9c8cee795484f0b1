#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "vhi/spaces/detail/cell_samples.hpp"
#include "vhi/spaces/detail/element.hpp"

namespace vhi::detail {

/// A cell of a body that is revolved or not linear, which its space cannot give the matrix of. It
/// is the cell's `Element`, and for a virtual element also the stabilisation that it has at small
/// strain.
class CellResponse {
 public:
  /// `form` is as `Element` takes it.
  CellResponse(const AnySpace& space, int cell, const Form& form) {
    const int d = space.mesh().dimension();
    sample_for_stiffness(space, cell, samples);
    element.set_up(samples, d, space.revolved, form);
    if (space.mapped() == nullptr && samples.nodes > d + 1)
      stabilise(space, cell, space.revolved ? in_plane(form) : form);
  }
  CellResponse(const CellResponse&) = delete;  // the element points to the samples
  CellResponse& operator=(const CellResponse&) = delete;
  ~CellResponse() = default;

  void fill_matrix(FunctionRef<const Form&(int point)> tangent, std::span<double> matrix) const {
    element.fill_matrix(tangent, matrix.data());
    for (int e = 0; e < count(stabilisation_); ++e) matrix[e] += stabilisation_[e];
  }

  /// The stabilisation's forces for some nodal values.
  std::vector<double> stabilising_forces(std::span<const Point> values) const {
    const int n = element.unknowns();
    const int m = n / samples.nodes;
    std::vector<double> forces(n, 0.0);
    for (int e = 0; e < count(stabilisation_); ++e)
      forces[e % n] += stabilisation_[e] * values[e / n / m][e / n % m];
    return forces;
  }

  CellSamples samples;
  Element element;

 private:
  static Form in_plane(const Form& form) {
    Form plane{.components = 2, .modulus = form.modulus};
    for (int i = 0; i < 4; ++i) {
      for (int j = 0; j < 4; ++j) plane.tensor(i, j) = form.tensor(i + i / 2, j + j / 2);
    }
    return plane;
  }

  /// What the space's matrix has beyond that of the mean gradients.
  void stabilise(const AnySpace& space, int cell, const Form& form) {
    const Topology& topology = topology_of(space.mesh());
    stabilisation_.resize(static_cast<std::size_t>(element.unknowns()) * element.unknowns());
    space.stiffness(cell, form, stabilisation_);
    std::vector<Point> gradients(samples.nodes);
    std::vector<double> consistent(stabilisation_.size());
    const double measure = mean_gradients(topology, cell, gradients);
    constant_gradient_stiffness(topology.dimension, gradients, measure, form, consistent.data());
    const double girth = space.revolved ? space.girth(topology.centroid(cell)) : 1;
    for (int e = 0; e < count(consistent); ++e)
      stabilisation_[e] = girth * (stabilisation_[e] - consistent[e]);
  }

  std::vector<double> stabilisation_;  ///< Empty if there is none.
};

/// A cell's matrix for a linear material, whose form is as `Element` takes it.
inline void cell_stiffness(const AnySpace& space, int cell, const Form& form,
                           std::span<double> matrix) {
  if (space.revolved) {
    CellResponse(space, cell, form)
        .fill_matrix([&](int /*point*/) -> const Form& { return form; }, matrix);
  } else {
    space.stiffness(cell, form, matrix);
  }
}

}  // namespace vhi::detail
