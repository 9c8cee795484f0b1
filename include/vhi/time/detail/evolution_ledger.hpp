#pragma once

#include <cmath>
#include <vector>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/core/result.hpp"
#include "vhi/time/detail/evolution_data.hpp"

namespace vhi::detail {

/// The forces in an `Evolution` at one time, whose means over a step give its energies.
struct Ledger {
  Vector internal{};   ///< A(u).
  double elastic = 0;  ///< Its work so far.
  Vector external{};
  Vector memory{};
  Vector global{};  ///< The element of ∂Φ.
  Vector multipliers{};
  Vector offsets{};
  Vector values{};  ///< Each site's j; NaN if it has none, or if its work is dissipated.
};

inline Vector site_values(const EvolutionData& data, const Sites& sites, const Vector& u) {
  Vector values(sites.size());
  for (int i = 0; i < sites.size(); ++i) {
    const bool stores =
        sites.scaled_by[i] < 0 && !data.on_velocity.contains(i) && !data.laws.contains(i);
    values[i] = stores ? sites.value(i, u) : not_a_number;
  }
  return values;
}

inline double known_sum(const Sites& sites, const Vector& values) {
  double sum = 0;
  for (int i = 0; i < sites.size(); ++i)
    sum += std::isfinite(values[i]) ? sites.weight[i] * values[i] : 0;
  return sum;
}

/// ∫₀¹ A(s u)·u ds, by the midpoint rule.
inline double stored_energy(const AnyOperator& a, const Vector& u) {
  const int pieces = a.linear ? 1 : 32;
  double sum = 0;
  Vector force;
  for (int k = 0; k < pieces; ++k) {
    a.apply(combination((k + 0.5) / pieces, u, 0, u), force);
    sum += dot(force, u) / pieces;
  }
  return sum;
}

/// Completes the energy of `next`, which has the parts of the time terms.
inline void add_ledger_energies(const EvolutionData& data, const Motion& last, const Ledger& before,
                                Ledger& now, Motion& next) {
  const Sites& sites = Access::data(data.problem).sites;
  const Vector change = combination(1, next.u, -1, last.u);
  const auto work = [&](Vector Ledger::* force) {
    return (dot(before.*force, change) + dot(now.*force, change)) / 2;
  };
  Energy& energy = next.energy;
  energy.initial = last.energy.initial;
  now.elastic = before.elastic + work(&Ledger::internal);
  energy.strain += now.elastic;
  energy.work = last.energy.work + work(&Ledger::external);
  energy.dissipated += last.energy.dissipated + work(&Ledger::memory);
  energy.potential = last.energy.potential + work(&Ledger::global);
  for (int i = 0; i < sites.size(); ++i) {
    double taken = 0;
    for (int r = sites.first_row[i]; r < sites.first_row[i + 1]; ++r) {
      const double force = sites.weight[i] * (before.multipliers[r] + now.multipliers[r]) / 2;
      const double moved = data.on_velocity.contains(i)
                               ? next.step * (before.offsets[r] + now.offsets[r]) / 2
                               : now.offsets[r] - before.offsets[r];
      energy.work -= force * moved;
      taken += force * (sites.trace(r, change) - moved);
    }
    const double stored = sites.weight[i] * (now.values[i] - before.values[i]);
    if (std::isfinite(stored)) {
      energy.potential += stored;
    } else {
      energy.dissipated += taken;
    }
  }
}

}  // namespace vhi::detail
