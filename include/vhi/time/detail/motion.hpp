#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "vhi/core/detail/block_matrix.hpp"
#include "vhi/core/detail/site_table.hpp"
#include "vhi/time/energy.hpp"

namespace vhi::detail {

/// A stiffness's product by cells. It takes memory, so it is used only once a solve has needed it.
struct CellwiseProduct {
  std::function<std::function<Vector(const Vector&)>()> make;
  std::function<Vector(const Vector&)> times{};
};

/// A multiple of a matrix that others may share, or none.
struct ScaledMatrix {
  std::shared_ptr<const BlockMatrix> matrix{};
  double factor = 1;
  std::shared_ptr<CellwiseProduct> cellwise{};

  explicit operator bool() const { return matrix != nullptr; }

  bool extended() const { return cellwise && cellwise->times; }

  /// From now on, rounding does not resist a rigid motion.
  void extend_precision() const {
    if (cellwise && !cellwise->times) cellwise->times = cellwise->make();
  }

  Vector times(const Vector& v) const {
    if (!matrix) return zeros(v.size());
    Vector product;
    if (extended()) {
      product = cellwise->times(v);
    } else {
      multiply(*matrix, v, product);
    }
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

/// What a site on a kink has done to a mass in a step.
enum class Jolt : std::uint8_t { none, guided, struck };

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
  std::vector<SiteKey> held{};    ///< Those of them that were so a step before.
  Jolt jolt = Jolt::none;
  bool shaken = false;    ///< With inertia: a prescribed value has changed its rate by now.
  int calming_steps = 0;  ///< That are still due, because a site has driven a ringing.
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
  double span = 0;         ///< The rate is (u − anchor)/span.
  bool euler = false;      ///< For inertia and relaxation.
  Vector slope{};          ///< The anchor lies step − span ahead at this rate. Empty for none.
  bool damped = false;     ///< The inertia follows the rule of the rate.
  bool unrelaxed = false;  ///< Nothing relaxes, although that takes another matrix.
};

/// Whether some prescribed values, after a step, are off the line that they were on.
inline bool changes_rate(const Motion& from, double step, const std::vector<char>& fixed,
                         const Vector& values) {
  constexpr double of_the_move = 1e-6;
  constexpr double of_the_value = 1e-11;
  const Vector& rate = from.step > 0 ? from.mean_rate : from.velocity;
  for (int i = 0; i < values.size(); ++i) {
    const double move = values[i] - from.u[i];
    if (fixed[i] != 0 && std::abs(move - step * rate[i]) >
                             of_the_move * std::abs(move) + of_the_value * std::abs(values[i]))
      return true;
  }
  return false;
}

/// a x + b y.
inline Vector combination(double a, const Vector& x, double b, const Vector& y) {
  Vector sum;
  allocate(sum, x.size());
  parallel_for(count(sum), [&](int i) { sum[i] = a * x[i] + b * y[i]; });
  return sum;
}

}  // namespace vhi::detail
