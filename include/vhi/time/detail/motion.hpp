#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "vhi/core/detail/block_matrix.hpp"
#include "vhi/core/detail/site_table.hpp"
#include "vhi/time/energy.hpp"

namespace vhi::detail {

/// A multiple of a matrix that others may share, or none.
struct ScaledMatrix {
  std::shared_ptr<const BlockMatrix> matrix{};
  double factor = 1;

  explicit operator bool() const { return matrix != nullptr; }

  Vector times(const Vector& v) const {
    if (!matrix) return zeros(v.size());
    Vector product;
    multiply(*matrix, v, product);
    for (double& entry : product) entry *= factor;
    return product;
  }
};

/// The terms M ü + C u̇ − Σ B q, where each q follows u with a delay: τ q̇ + q = u and q(0) = 0.
struct TimeMatrices {
  struct Relaxing {
    ScaledMatrix stiffness;
    double time;
  };

  ScaledMatrix mass{};
  ScaledMatrix damping{};
  std::vector<Relaxing> relaxing{};
  bool symmetric = true;
  double least_retardation = 0;  ///< C is at least about this time times A.
};

/// What the next step needs of the last. A step makes a new one, which counts only if the step is
/// accepted. Where nothing depends on a rate, it has just the first three members.
struct Motion {
  double time = 0;
  Vector u{};
  Energy energy{};

  double step = 0;              ///< The length of the step that led here; zero at the start.
  Vector mean_rate{};           ///< Over that step.
  Vector rate{};                ///< u̇, as C and the laws see it.
  Vector velocity{};            ///< u̇, as M sees it.
  Vector inertia{};             ///< M ü.
  Vector mean_inertia{};        ///< Over that step.
  Vector viscous{};             ///< C u̇.
  Vector relaxed{};             ///< Σ B q.
  std::vector<Vector> creep{};  ///< Each q.
  /// By how much the mean rate changed in that step, and in the one before.
  std::array<double, 2> bends{};
  std::vector<SiteKey> kinked{};  ///< With inertia: the sites on a kink of their law, sorted.
  bool jolted = false;            ///< One of those has stopped a mass.
  double impact_error =
      0;  ///< The energy that contacts have taken in that step by opening and closing.

  /// The time terms in one row.
  double force(int i) const { return inertia[i] + viscous[i] - relaxed[i]; }
};

/// What one solve stands for. The kinds differ in their right-hand sides alone, so that all share
/// one matrix.
struct Plan {
  enum class Kind : std::uint8_t {
    step,
    probe,   ///< A backward Euler step of the length `span`, which only finds a rate.
    settle,  ///< The same while the clock stands still, which finds the state just after t = 0.
  };

  Kind kind = Kind::step;
  double time = 1;  ///< At which the data are taken.
  double step = 0;
  double span = 0;     ///< The rate is (u − anchor)/span.
  bool euler = false;  ///< For inertia and relaxation.
  Vector slope{};      ///< The anchor lies step − span ahead at this rate. Empty for none.
};

/// a x + b y.
inline Vector combination(double a, const Vector& x, double b, const Vector& y) {
  Vector sum = zeros(x.size());
  parallel_for(count(sum), [&](int i) { sum[i] = a * x[i] + b * y[i]; });
  return sum;
}

}  // namespace vhi::detail
