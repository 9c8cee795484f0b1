#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "vhi/solvers/detail/newton/site_model.hpp"

namespace vhi::detail {

/// Completes a Newton step for a Φ or K on all of u.
///
/// The linear model knows only the diagonal of the derivative D of their proximal map. With all of
/// D, Newton's equation t (D + ε(I − D)) δλ = (I − D) δu + u − p is left with a residual. Conjugate
/// residuals remove it, with the model as preconditioner. A diagonal D costs no iteration, and each
/// further rank about one.
class JointCorrection {
 public:
  /// Solves the linear model for a force. Returns false if it cannot.
  using Solve = FunctionRef<bool(const Vector&, Vector&)>;

  JointCorrection(const SiteState& state, SiteModel& model, Linearisation how)
      : state_(state),
        sites_(state.sites),
        model_(model),
        how_(how),
        first_site_(sites_.separate()),
        first_row_(sites_.first_row[first_site_]),
        size_(sites_.joints.front().size),
        rows_(sites_.rows() - first_row_) {}

  /// Corrects the step and the model's constant. Returns false if that makes no headway.
  bool run(Vector& direction, Solve solve) {
    Vector change(rows_);
    Vector residual(rows_);
    for (int k = 0; k < rows_; ++k) {
      change[k] = model_.constant()[first_row_ + k] - state_.trial[first_row_ + k];
      residual[k] = state_.defect[first_row_ + k];
    }
    const double defect = norm(residual);
    add_scaled(residual, -1, equation(change, direction));
    const double first = norm(residual);
    const double target =
        std::max(tuning::joint_forcing * std::min(first, defect + norm(direction)),
                 tuning::joint_noise * (defect + norm(direction)));
    std::vector<Search> searches;
    while (norm(residual) > target && count(searches) < tuning::most_joint_searches) {
      Search next;
      if (!precondition(residual, solve, next)) return false;
      for (const Search& earlier : searches)
        next.add(-dot(next.image, earlier.image) / earlier.square, earlier);
      next.square = dot(next.image, next.image);
      if (!(next.square > 0)) break;
      const double length = dot(next.image, residual) / next.square;
      add_scaled(residual, -length, next.image);
      add_scaled(direction, length, next.move);
      for (int k = 0; k < rows_; ++k)
        model_.constant()[first_row_ + k] += length * next.constant[k];
      searches.push_back(std::move(next));
    }
    return norm(residual) <= std::max(target, tuning::joint_headway * first);
  }

 private:
  /// A change of the model's constant, the step that balances it, and their part in the equation.
  struct Search {
    Vector constant;
    Vector move;
    Vector image;
    double square = 0;  ///< |image|².

    void add(double factor, const Search& other) {
      add_scaled(constant, factor, other.constant);
      add_scaled(move, factor, other.move);
      add_scaled(image, factor, other.image);
    }
  };

  /// The search that would remove a residual if D were diagonal.
  bool precondition(const Vector& residual, Solve solve, Search& search) const {
    search.constant.resize(rows_);
    Vector force = zeros(size_);
    for (int k = 0; k < rows_; ++k) {
      const int site = first_site_ + k;
      const double slope = *state_.slope(site);
      search.constant[k] =
          residual[k] / (state_.step[site] * (slope + model_.slack(site, how_) * (1 - slope)));
      force[k % size_] -= search.constant[k];
    }
    if (!solve(force, search.move)) return false;
    search.image = equation(search.constant, search.move);
    return true;
  }

  /// t (D + ε(I − D)) δλ − (I − D) δu, for δλ = constant + H δu.
  Vector equation(const Vector& constant, const Vector& move) const {
    Vector result(rows_);
    Vector argument(size_);
    for (int joint = 0; joint < count(state_.joints); ++joint) {
      for (int i = 0, k = joint * size_; i < size_; ++i, ++k) {
        const int site = first_site_ + k;
        const double shift = state_.step[site] * (constant[k] + *model_.tangent(site) * move[i]);
        result[k] = model_.slack(site, how_) * shift - move[i];
        argument[i] = shift - result[k];
      }
      const Vector image = state_.joints[joint].derivative(argument);
      for (int i = 0; i < size_; ++i) result[joint * size_ + i] += image[i];
    }
    return result;
  }

  const SiteState& state_;
  const Sites& sites_;
  SiteModel& model_;
  Linearisation how_;
  int first_site_;
  int first_row_;
  int size_;  ///< Of u.
  int rows_;  ///< Of all joints.
};

}  // namespace vhi::detail
