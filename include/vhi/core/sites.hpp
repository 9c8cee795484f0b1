#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "vhi/core/buffer.hpp"
#include "vhi/core/law.hpp"
#include "vhi/core/vectors.hpp"

namespace vhi {

/// A quadrature point of Δ. It adds w γᵀ ∂j(γu − offset) to the inclusion.
struct Site {
  std::vector<int> unknowns{};  ///< The entries of u that γ reads.
  Matrix map{};                 ///< γ: one to three rows, a column per unknown. Default: identity.
  double weight = 1;            ///< w > 0.
  SiteVector offset{};          ///< Default: zero.
  /// An earlier scalar site. The positive part of its multiplier scales j, as the pressure scales
  /// Coulomb friction.
  std::optional<int> scaled_by{};
};

namespace detail {

/// All sites of a problem, with their maps γ stacked into one sparse matrix.
struct Sites {
  // Per site.
  Buffer<int> first_row{0};
  Buffer<int> law;
  Buffer<int> scaled_by;  ///< -1 for none.
  Buffer<double> weight;
  // Per row of γ.
  Buffer<int> start{0};
  Buffer<double> offset;
  // Per entry of γ.
  Buffer<int> unknown;
  Buffer<double> coefficient;

  std::vector<Law> laws;
  int widest = 1;        ///< The most rows of any site.
  bool coupled = false;  ///< Some site is scaled by another.

  int size() const { return count(weight); }
  int rows() const { return count(offset); }
  int rows(int site) const { return first_row[site + 1] - first_row[site]; }
  const LawModel& model(int site) const { return laws[law[site]].model(); }

  /// One row of γv, without the offset.
  double trace(int row, const Vector& v) const {
    double sum = 0;
    for (int k = start[row]; k < start[row + 1]; ++k) sum += coefficient[k] * v[unknown[k]];
    return sum;
  }
  /// v += amount × (one row of γ).
  void spread(int row, double amount, Vector& v) const {
    for (int k = start[row]; k < start[row + 1]; ++k) v[unknown[k]] += amount * coefficient[k];
  }
  double squared_norm(int row) const {
    double sum = 0;
    for (int k = start[row]; k < start[row + 1]; ++k) sum += coefficient[k] * coefficient[k];
    return sum;
  }
  /// v += factor Σ w γᵀλ.
  void add_forces(const Vector& multipliers, double factor, Vector& v) const {
    for (int i = 0; i < size(); ++i) {
      for (int r = first_row[i]; r < first_row[i + 1]; ++r)
        if (multipliers[r] != 0) spread(r, factor * weight[i] * multipliers[r], v);
    }
  }

  /// Makes room for more sites, each on the `width` unknowns of one node.
  void reserve(std::size_t more, int width) {
    for (auto* list : {&first_row, &law, &scaled_by}) list->reserve(list->size() + more);
    for (auto* list : {&start, &unknown}) list->reserve(list->size() + more * width);
    for (auto* list : {&weight, &offset, &coefficient}) list->reserve(list->size() + more * width);
  }

  int add(const Law& j, const Site& site, int unknown_count) {
    const int columns = count(site.unknowns);
    const bool identity = site.map.rows() == 0;
    const int height = identity ? columns : static_cast<int>(site.map.rows());
    check(j, site, height, unknown_count);
    for (int r = 0; r < height; ++r) {
      for (int c = 0; c < columns; ++c) {
        const double entry = identity ? static_cast<double>(r == c) : site.map(r, c);
        if (entry == 0) continue;
        unknown.push_back(site.unknowns[c]);
        coefficient.push_back(entry);
      }
      start.push_back(count(unknown));
      offset.push_back(site.offset.size() == 0 ? 0 : site.offset[r]);
    }
    law.push_back(index_of(j));
    first_row.push_back(rows());
    weight.push_back(site.weight);
    scaled_by.push_back(site.scaled_by.value_or(-1));
    widest = std::max(widest, height);
    coupled = coupled || site.scaled_by.has_value();
    return size() - 1;
  }

 private:
  void check(const Law& j, const Site& site, int height, int unknown_count) const {
    const auto need = [&](bool condition, const auto&... parts) {
      require(condition, "site ", size(), ": ", parts...);
    };
    need(height >= 1 && height <= 3, "γ must have 1 to 3 rows, not ", height);
    need(site.map.rows() == 0 || site.map.cols() == count(site.unknowns), "γ has ", site.map.cols(),
         " columns for ", site.unknowns.size(), " unknowns");
    need(site.offset.size() == 0 || site.offset.size() == height, "the offset has ",
         site.offset.size(), " entries for ", height, " rows of γ");
    need(all_finite(site.map) && all_finite(site.offset), "γ or its offset holds NaN or infinity");
    need(site.weight > 0 && std::isfinite(site.weight), "the weight must be positive, not ",
         site.weight);
    need(j.model().accepts(height), "the law takes no argument of size ", height,
         "; radial() applies a scalar law to the length of a vector");
    for (const int i : site.unknowns) {
      need(i >= 0 && i < unknown_count, "unknown ", i, " is outside 0..", unknown_count - 1);
    }
    if (const auto other = site.scaled_by) {
      need(*other >= 0 && *other < size() && rows(*other) == 1 && scaled_by[*other] < 0,
           "scaled_by must name an earlier scalar site that is not scaled itself");
    }
  }

  /// Consecutive sites mostly share a few laws.
  int index_of(const Law& j) {
    for (int k = count(laws) - 1; k >= std::max(0, count(laws) - 4); --k) {
      if (&laws[k].model() == &j.model()) return k;
    }
    laws.push_back(j);
    return count(laws) - 1;
  }
};

}  // namespace detail
}  // namespace vhi
