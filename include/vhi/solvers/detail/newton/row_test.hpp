#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/core/detail/balance.hpp"
#include "vhi/solvers/detail/newton/iterate_state.hpp"

namespace vhi::detail {

/// The part of the stopping test that reads A's entries, for rows of unlike scales.
class RowTest {
 public:
  RowTest(const Backend& backend, const Vector& load) : backend_(backend), load_(load) {}

  /// Forgets the forces of an earlier start.
  void reset() { greatest_.clear(); }

  /// A row's residual that is within the rounding of its terms, ε (|A||u| + |f| + |γ|ᵀw|μ|), is no
  /// residual (Oettli and Prager). It is taken off A(u), so that it hides no lighter row from a
  /// linear solver.
  void drop_rounding(IterateState& at) {
    find_terms(at);
    for (int i = 0; i < backend_.owned(at.u); ++i) {
      const double unbalanced = at.internal[i] - load_[i] + at.contact[i];
      if (std::abs(unbalanced) <= tuning::rounding_errors * epsilon * terms_[i])
        at.internal[i] = load_[i] - at.contact[i];
    }
  }

  /// The greatest error of any part of a `Balance`, over the forces on that part. The error is the
  /// unbalanced force, and that which would move the sites to their laws.
  double worst_part(const IterateState& at) {
    const Balance& balance = *backend_.tangent.balance;
    const SiteState& state = at.state;
    const Sites& sites = state.sites;
    find_terms(at);
    Vector errors = zeros(at.u.size());
    for (int i = 0; i < sites.size(); ++i) {
      for (int r = sites.first_row[i]; r < sites.first_row[i + 1]; ++r) {
        double terms = std::abs(sites.offset[r]);
        for (int k = sites.start[r]; k < sites.start[r + 1]; ++k)
          terms += std::abs(sites.coefficient[k] * at.u[sites.unknown[k]]);
        const double miss = std::abs(state.defect[r]) - tuning::rounding_errors * epsilon * terms;
        spread(sites, r, sites.weight[i] * state.stiffness[i] * std::max(miss, 0.0), errors);
        const double rate = state.rest(i)[(r - sites.first_row[i]) * (sites.rows(i) + 1)];
        if (!state.penalised)
          spread(sites, r, sites.weight[i] * rate / state.step[i] * terms, terms_);
      }
    }
    std::vector<Squares> parts(balance.parts);
    for (int i = 0; i < at.u.size(); ++i) {
      const double rounding = tuning::rounding_errors * epsilon * terms_[i];
      const double error = errors[i] + std::max(std::abs(at.unbalanced[i]) - rounding, 0.0);
      Squares& part = parts[balance.part[i]];
      part.error += balance.weight[i] * error * error;
      part.force += balance.weight[i] * forces_[i] * forces_[i];
      part.loaded = part.loaded || load_[i] != 0;
    }
    // A part without a load may end with no force at all. It is then held to the greatest so far.
    greatest_.resize(parts.size());
    double worst = 0;
    for (int k = 0; k < count(parts); ++k) {
      greatest_[k] = std::max({greatest_[k], parts[k].force, parts[k].error});
      const double floor = parts[k].loaded ? 0 : std::pow(tuning::fallback_scale, 2) * greatest_[k];
      if (parts[k].error > 0) worst = std::max(worst, parts[k].error / (parts[k].force + floor));
    }
    return std::sqrt(worst);
  }

 private:
  struct Squares {
    double error = 0;
    double force = 0;
    bool loaded = false;
  };

  /// v += |amount × (one row of γ)|.
  static void spread(const Sites& sites, int row, double amount, Vector& v) {
    for (int k = sites.start[row]; k < sites.start[row + 1]; ++k)
      v[sites.unknown[k]] += std::abs(amount * sites.coefficient[k]);
  }

  void find_terms(const IterateState& at) {
    const Tangent& tangent = backend_.tangent;
    const Sites& sites = at.state.sites;
    forces_ = zeros(at.u.size());
    for (int i = 0; i < sites.size(); ++i) {
      for (int r = sites.first_row[i]; r < sites.first_row[i + 1]; ++r)
        spread(sites, r, sites.weight[i] * at.state.multiplier[r], forces_);
    }
    allocate(terms_, at.u.size());
    parallel_for(count(terms_), [&](int i) {
      forces_[i] += std::abs(load_[i]);
      terms_[i] = forces_[i];
      if (!tangent.matrix) {  // the other entries of a row mostly add up to its diagonal one
        terms_[i] += 2 * (*tangent.diagonal)[i] * std::abs(at.u[i]);
        return;
      }
      for_row(*tangent.matrix, i, [&](int j, double entry) {
        const double term = std::abs(entry * at.u[j]);
        terms_[i] += term;
        if (tangent.balance && tangent.balance->part[j] != tangent.balance->part[i])
          forces_[i] += term;
      });
    });
  }

  const Backend& backend_;
  const Vector& load_;
  Vector terms_;                  ///< The sizes of all terms of each row, added up.
  Vector forces_;                 ///< Those of the load, the sites, and the other parts.
  std::vector<double> greatest_;  ///< For each part, its greatest squared force or error so far.
};

}  // namespace vhi::detail
