#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/linear/detail/step_solver.hpp"
#include "vhi/linear/detail/tuning.hpp"

namespace vhi::detail {

/// Solves with a Jacobian's accurate product, if it has one. The other solver knows only the
/// rounded entries and so has the softest modes wrong; it preconditions conjugate directions.
class ExtendedSolver final : public StepSolver {
 public:
  explicit ExtendedSolver(std::unique_ptr<StepSolver> rounded) : rounded_(std::move(rounded)) {}

  LinearReport solve(const StepSystem& system, const Vector& b, Vector& x,
                     Accuracy accuracy) override {
    if (!system.tangent.accurate) return rounded_->solve(system, b, x, accuracy);
    LinearReport report;
    Vector residual = b;
    x = zeros(b.size());
    std::vector<Direction> directions;
    for (int k = 0; k < tuning::most_directions && largest(residual) > 0; ++k) {
      Direction next;
      const LinearReport inner = precondition(system, residual, next.move, accuracy);
      report = {inner.outcome, report.iterations + inner.iterations, inner.exact,
                report.fell_back || inner.fell_back};
      if (inner.outcome == Outcome::indefinite) break;
      conjugate(system, directions, next);
      if (!(system.symmetric() ? next.curvature > 0 : std::abs(next.curvature) > 0)) {
        if (k == 0 || !accuracy.definite) report.outcome = Outcome::indefinite;
        break;
      }
      const double length = dot(next.move, residual) / next.curvature;
      add_scaled(x, length, next.move);
      add_scaled(residual, -length, next.image);
      // The residual is mostly the rounding of x, and tells nothing of the soft modes.
      const double share = inner.exact ? tuning::exact_direction : inner_accuracy(accuracy);
      if (std::abs(length) * largest(next.move) <= share * largest(x)) break;
      if (inner.outcome == Outcome::too_slow) break;
      if (count(directions) == tuning::kept_directions) directions.erase(directions.begin());
      directions.push_back(std::move(next));
    }
    return report;
  }

 private:
  struct Direction {
    Vector move;
    Vector image;
    double curvature = 0;
  };

  static double inner_accuracy(Accuracy accuracy) {
    return std::max(accuracy.relative, tuning::finest_direction);
  }

  /// Makes a move exert no force along the earlier ones. That needs no symmetry.
  static void conjugate(const StepSystem& system, const std::vector<Direction>& earlier,
                        Direction& next) {
    multiply(system.sites, next.move, next.image);
    add_scaled(next.image, 1, system.tangent.accurate->times(next.move));
    for (const Direction& old : earlier) {
      const double overlap = dot(old.move, next.image) / old.curvature;
      add_scaled(next.move, -overlap, old.move);
      add_scaled(next.image, -overlap, old.image);
    }
    next.curvature = dot(next.move, next.image);
  }

  /// Rounding can make a definite matrix indefinite. Its diagonal is then raised until it is not.
  LinearReport precondition(const StepSystem& system, const Vector& residual, Vector& move,
                            Accuracy accuracy) {
    if (jacobian_ != system.tangent.matrix) {
      jacobian_ = system.tangent.matrix;
      raised_ = system.tangent;
      raised_.accurate = nullptr;  // it may not outlast this solve
      shift_ = 0;
    }
    while (true) {
      const LinearReport report = rounded_->solve(
          {raised_, system.sites, system.sites_symmetric, system.eased_sites, system.stiff_nodes},
          residual, move, {inner_accuracy(accuracy), 0, accuracy.definite});
      if (report.outcome != Outcome::indefinite || !accuracy.definite ||
          shift_ >= tuning::greatest_shift)
        return report;
      shift_ = std::max(tuning::shift_growth * shift_, tuning::least_shift);
      BlockMatrix matrix = *jacobian_;
      for (int i = 0; i < matrix.size(); ++i) matrix.entry(i, i) *= 1 + shift_;
      raised_.matrix = share<const BlockMatrix>(std::move(matrix));
    }
  }

  std::unique_ptr<StepSolver> rounded_;
  std::shared_ptr<const BlockMatrix> jacobian_;
  Tangent raised_;
  double shift_ = 0;  ///< As a share of the diagonal.
};

}  // namespace vhi::detail
