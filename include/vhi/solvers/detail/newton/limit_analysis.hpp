#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "vhi/core/detail/dense_solve.hpp"
#include "vhi/solvers/detail/newton/iterate_state.hpp"

namespace vhi::detail {

/// Seeks a rigid motion that no forces within the friction cones can stop.
///
/// The resultants that the sites can exert form a cone. Lawson and Hanson's non-negative least
/// squares project the load's resultant on it, with the site that resists most as each new column.
/// By Farkas' lemma, what is left of the load is such a motion. Where it slips it also lifts off,
/// by the angle of friction. Laws with a bounded force count as unbounded, so it may miss one.
class LimitAnalysis {
 public:
  /// `far` is a displacement beyond all kinks.
  LimitAnalysis(const Backend& backend, const IterateState& at, const Vector& load, double far)
      : backend_(backend),
        at_(at),
        sites_(at.state.sites),
        far_(far),
        load_(at.kernel.coefficients(load)) {}

  /// Only a candidate, which `proves_no_equilibrium` must check.
  Vector motion() {
    std::vector<double> rest = load_;
    for (int round = 0; round < tuning::most_limit_rounds; ++round) {
      if (dot(rest, rest) <= epsilon * dot(load_, load_)) break;
      std::vector<double> column = strongest_resistance(at_.kernel.motion(rest));
      const double length = std::sqrt(dot(column, column));
      if (!(dot(column, rest) > tuning::least_resistance * length * std::sqrt(dot(rest, rest))))
        break;
      for (double& entry : column) entry /= length;
      columns_.push_back(std::move(column));
      amounts_.push_back(0);
      if (!fit()) break;
      rest = load_;
      for (int j = 0; j < count(columns_); ++j) {
        for (int l = 0; l < count(rest); ++l) rest[l] -= amounts_[j] * columns_[j][l];
      }
    }
    return at_.kernel.motion(rest);
  }

 private:
  static double dot(const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  }

  /// Visits the rows of a site with the force that it has far along v, for a unit pressure.
  void for_far_force(int i, const Vector& v, double length,
                     FunctionRef<void(int row, double force)> visit) const {
    const int first = sites_.first_row[i];
    LawQuery query{.size = sites_.rows(i), .step = at_.state.step[i], .local = false};
    for (int a = 0; a < query.size; ++a) query.z[a] = far_ / length * sites_.trace(first + a, v);
    const LawResponse response = sites_.model(i).respond(query);
    // A slightly wider cone leaves the motion clear of the true one.
    for (int a = 0; a < query.size; ++a)
      visit(first + a, (1 + tuning::cone_margin) * sites_.weight[i] * response.force[a]);
    if (const int normal = sites_.scaled_by[i]; normal >= 0)
      visit(sites_.first_row[normal], sites_.weight[normal]);
  }

  /// The resultant of the site whose force has the most work against v, for its size.
  std::vector<double> strongest_resistance(const Vector& v) const {
    const double length = backend_.greatest(largest(v));
    int best = -1;
    double most = 0;
    for (int i = 0; i < sites_.size(); ++i) {
      double work = 0;
      double squared = 0;
      for_far_force(i, v, length, [&](int row, double force) {
        work += force * sites_.trace(row, v);
        squared += force * force * sites_.squared_norm(row);
      });
      if (!(work > most * std::sqrt(squared))) continue;
      most = work / std::sqrt(squared);
      best = i;
    }
    Vector forces = zeros(v.size());
    if (backend_.leads(most) && best >= 0)
      for_far_force(best, v, length,
                    [&](int row, double force) { sites_.spread(row, force, forces); });
    backend_.collect(forces);
    return at_.kernel.coefficients(forces);
  }

  /// The least-squares amounts of the columns. Those that would be negative are dropped.
  bool fit() {
    while (!columns_.empty()) {
      const int n = count(columns_);
      Matrix gram(n, n);
      std::vector<double> best(n);
      for (int j = 0; j < n; ++j) {
        best[j] = dot(columns_[j], load_);
        for (int k = 0; k < n; ++k) gram(j, k) = dot(columns_[j], columns_[k]);
      }
      if (!solve_dense(gram, best.data(), 1)) return false;
      double step = 1;
      int dropped = -1;
      for (int j = 0; j < n; ++j) {
        if (best[j] > 0 || !(amounts_[j] <= step * (amounts_[j] - best[j]))) continue;
        step = amounts_[j] > 0 ? amounts_[j] / (amounts_[j] - best[j]) : 0;
        dropped = j;
      }
      for (int j = 0; j < n; ++j) amounts_[j] += step * (best[j] - amounts_[j]);
      if (dropped < 0) return true;
      columns_.erase(columns_.begin() + dropped);
      amounts_.erase(amounts_.begin() + dropped);
    }
    return false;
  }

  const Backend& backend_;
  const IterateState& at_;
  const Sites& sites_;
  double far_;
  std::vector<double> load_;  ///< All resultants are coefficients in the kernel's basis.
  std::vector<std::vector<double>> columns_;
  std::vector<double> amounts_;
};

}  // namespace vhi::detail
