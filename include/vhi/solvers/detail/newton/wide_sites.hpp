#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/core/detail/dense_solve.hpp"
#include "vhi/linear/detail/step_solver.hpp"
#include "vhi/solvers/detail/newton/site_model.hpp"

namespace vhi::detail {

/// The few sites that read so many unknowns that they would make S dense, such as a mean value.
///
/// They stay out of S, and enter by Woodbury's formula. Without them the matrix may be singular, so
/// it gets springs on a few unknowns, which the same formula takes away again.
class WideSites {
 public:
  using Solve = FunctionRef<LinearReport(const Vector&, Vector&, Accuracy)>;

  /// `pins` hold all motions that A is known not to resist. Unless `allowed`, no site is wide.
  WideSites(const Sites& sites, const std::vector<int>& pins, bool allowed)
      : sites_(sites), springs_(pins) {
    int rows = 0;
    for (int i = 0; allowed && i < sites.size(); ++i) {
      if (count(sites.unknowns(i)) < tuning::wide_site || sites.is_mortar(i) ||
          std::ranges::count(sites.scaled_by, i) > 0 || sites.scaled_by[i] >= 0)
        continue;
      wide_.push_back(i);
      rows += sites.rows(i);
      allowed = rows <= tuning::most_wide_rows;
    }
    if (!allowed) wide_.clear();
    for (const int i : wide_) {
      for (int r = sites.first_row[i]; pins.empty() && r < sites.first_row[i + 1]; ++r)
        add_spring(r);
    }
  }

  const std::vector<int>& sites() const { return wide_; }
  /// The unknowns at which S needs room.
  const std::vector<int>& springs() const { return springs_; }

  /// Takes their stiffness from the model, and adds the springs to S.
  void linearise(SiteModel& model, const Tangent& tangent) {
    columns_.clear();
    for (const int i : wide_) {
      const int size = sites_.rows(i);
      if (std::all_of(model.tangent(i), model.tangent(i) + size * size,
                      [](double h) { return h == 0; }))
        continue;
      for (int a = 0; a < size; ++a)
        columns_.push_back({.site = i, .index = sites_.first_row[i] + a});
    }
    if (columns_.empty()) return;
    for (const int unknown : springs_) {
      columns_.push_back({.index = unknown, .spring = (*tangent.diagonal)[unknown]});
      model.pin(unknown, columns_.back().spring);
    }
    if (jacobian_ == tangent.matrix && known_.same_entries(model.matrix)) return;
    jacobian_ = tangent.matrix;
    known_ = model.matrix;
    responses_.clear();
  }

  /// Solves the whole system for b, given a solver for the rest of it. If `whole`, b holds the
  /// forces of the model's constant.
  LinearReport solve(const SiteModel& model, const SiteState& state, Vector b, bool whole,
                     Vector& x, Accuracy accuracy, Solve rest) {
    // A stiff site's constant force is huge, and would hide the others from an inexact solver.
    const int n = count(columns_);
    Vector forces = zeros(n);
    for (int k = 0; k < n; ++k) {
      const auto [site, row, spring] = columns_[k];
      if (site < 0 || !whole) continue;
      forces[k] = sites_.weight[site] * (model.constant()[row] - state.multiplier[row]);
      sites_.spread(row, forces[k], b);
    }
    LinearReport report = rest(b, x, accuracy);
    // With U the columns, C their stiffness and Z their responses: (I + C UᵀZ) m = forces + C Uᵀx.
    Matrix system = Matrix::Identity(n, n);
    for (int k = 0; k < n && report.outcome != Outcome::indefinite; ++k) {
      const Vector& z = response(columns_[k], count(b), rest, accuracy.definite, report);
      if (report.outcome == Outcome::indefinite) break;
      for (int l = 0; l < n; ++l) system(l, k) += force_of(columns_[l], model, z);
      forces[k] += force_of(columns_[k], model, x);
    }
    if (report.outcome == Outcome::indefinite || !solve_dense(system, forces.data(), 1))
      return {Outcome::indefinite, report.iterations};
    for (int k = 0; k < n; ++k)
      add_scaled(x, -forces[k], response(columns_[k], count(b), rest, accuracy.definite, report));
    return report;
  }

  bool idle() const { return columns_.empty(); }

 private:
  /// A row of a site's γ, or else a spring's unknown.
  struct Column {
    int site = -1;
    int index = 0;
    double spring = 0;
  };

  /// On the unknown that a row weighs most, of those that have none.
  void add_spring(int row) {
    int best = -1;
    for (int k = sites_.start[row]; k < sites_.start[row + 1]; ++k) {
      if (std::ranges::count(springs_, sites_.unknown[k]) > 0) continue;
      if (best < 0 || std::abs(sites_.coefficient[k]) > std::abs(sites_.coefficient[best]))
        best = k;
    }
    if (best >= 0) springs_.push_back(sites_.unknown[best]);
  }

  /// One entry of C Uᵀv.
  double force_of(const Column& column, const SiteModel& model, const Vector& v) const {
    if (column.site < 0) return -column.spring * v[column.index];
    const int first = sites_.first_row[column.site];
    const int size = sites_.rows(column.site);
    double sum = 0;
    for (int a = 0; a < size; ++a)
      sum +=
          model.tangent(column.site)[a * size + column.index - first] * sites_.trace(first + a, v);
    return sites_.weight[column.site] * sum;
  }

  /// The displacement under a column's unit force. It is kept for as long as the matrix stays.
  const Vector& response(const Column& column, int size, Solve rest, bool definite,
                         LinearReport& report) {
    const int key = column.site < 0 ? -1 - column.index : column.index;
    for (const auto& [known, z] : responses_) {
      if (known == key) return z;
    }
    Vector force = zeros(size);
    if (column.site < 0) {
      force[column.index] = 1;
    } else {
      sites_.spread(column.index, 1, force);
    }
    Vector& z = responses_.emplace_back(key, Vector()).second;
    const LinearReport part = rest(force, z, {tuning::response_forcing, 0, definite});
    report.iterations += part.iterations;
    if (part.outcome == Outcome::indefinite) {
      report.outcome = part.outcome;
      jacobian_.reset();
    }
    return z;
  }

  const Sites& sites_;
  std::vector<int> wide_;
  std::vector<int> springs_;
  std::vector<Column> columns_;  ///< Empty while no wide site has a stiffness.
  std::shared_ptr<const BlockMatrix> jacobian_;
  BlockMatrix known_;  ///< The S that the responses belong to.
  std::vector<std::pair<int, Vector>> responses_;
};

}  // namespace vhi::detail
