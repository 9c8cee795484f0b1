#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "vhi/core/detail/convex_term.hpp"
#include "vhi/core/detail/message.hpp"
#include "vhi/core/detail/to_law.hpp"
#include "vhi/core/detail/vectors.hpp"
#include "vhi/core/sites.hpp"
#include "vhi/detail/buffer.hpp"
#include "vhi/detail/lists.hpp"

namespace vhi::detail {

/// What tells a site from the others in successive problems.
struct SiteKey {
  bool counted;  ///< The site has no key, and `value` counts such sites.
  std::int64_t value;

  auto operator<=>(const SiteKey&) const = default;
};

/// All sites of a problem, with their maps γ stacked into one sparse matrix.
struct Sites {
  // Per site.
  Buffer<int> first_row{0};
  Buffer<int> law;
  Buffer<int> scaled_by;  ///< -1 for none.
  Buffer<double> weight;
  Buffer<SiteKey> key;
  Buffer<double> bound;  ///< A fixed factor on j. Mostly empty, for 1.
  // Per row of γ.
  Buffer<int> start{0};
  Buffer<double> offset;
  // Per entry of γ.
  Buffer<int> unknown;
  Buffer<double> coefficient;

  /// A site that is one of several with the same γ, and their total weight. It gets the step of
  /// their sum, so that equal laws end with equal multipliers.
  struct Pooled {
    int site;
    double weight;
  };
  std::vector<Pooled> pooled;

  /// Inside Newton's method, a Φ or K on all of u is a run of sites, one for each unknown, that
  /// respond together. These runs come last.
  struct Joint {
    const ConvexTerm* term;
    int first_site;
    int size;
  };
  std::vector<Joint> joints;

  /// Empty unless there are mortar sites, whose multipliers are unique although they tie nodes.
  /// Such a site mostly has a node that can meet its law with all others held: then this holds the
  /// node's first unknown.
  std::vector<int> pivots;
  static constexpr int no_pivot = -1;
  static constexpr int no_mortar = -2;

  std::vector<Law> laws;
  int unkeyed = 0;       ///< Sites without a key.
  int widest = 1;        ///< The most rows of any site.
  bool coupled = false;  ///< Some site is scaled by another.

  int size() const { return count(weight); }
  /// The sites that have a law of their own.
  int separate() const { return joints.empty() ? size() : joints.front().first_site; }
  int rows() const { return count(offset); }
  int rows(int site) const { return first_row[site + 1] - first_row[site]; }
  const LawModel& model(int site) const { return model_of(laws[law[site]]); }

  int pivot(int site) const { return site < count(pivots) ? pivots[site] : no_mortar; }
  bool is_mortar(int site) const { return pivot(site) != no_mortar; }
  void mark_mortar(int site, int own_unknown) {
    pivots.resize(size(), no_mortar);
    pivots[site] = own_unknown;
  }

  /// One row of γv, without the offset.
  double trace(int row, const Vector& v) const {
    double sum = 0;
    for (int k = start[row]; k < start[row + 1]; ++k) sum += coefficient[k] * v[unknown[k]];
    return sum;
  }
  /// A site's j at the admissible point nearest to u. NaN if the law has no values.
  double value(int site, const Vector& u) const {
    std::array<double, 3> z{};
    for (int a = 0, r = first_row[site]; a < rows(site); ++a, ++r) z[a] = trace(r, u) - offset[r];
    return model(site).value(rows(site), z.data(), infinity);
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

  /// The unknowns that a site reads, row after row.
  std::span<const int> unknowns(int site) const {
    return {unknown.data() + start[first_row[site]], unknown.data() + start[first_row[site + 1]]};
  }

  /// Makes room for more sites, each on the `width` unknowns of one node.
  void reserve(std::size_t more, int width) {
    for (auto* list : {&first_row, &law, &scaled_by}) list->reserve(list->size() + more);
    key.reserve(key.size() + more);
    for (auto* list : {&start, &unknown}) list->reserve(list->size() + more * width);
    for (auto* list : {&weight, &offset, &coefficient}) list->reserve(list->size() + more * width);
  }

  int add(const Law& j, const Site& site, int unknown_count, int least_unknown = 0) {
    const int columns = count(site.unknowns);
    const bool identity = site.map.rows() == 0;
    const int height = identity ? columns : static_cast<int>(site.map.rows());
    check(j, site, height, unknown_count, least_unknown);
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
    key.push_back(site.key ? SiteKey{false, *site.key} : SiteKey{true, unkeyed++});
    scaled_by.push_back(site.scaled_by.value_or(-1));
    widest = std::max(widest, height);
    coupled = coupled || site.scaled_by.has_value();
    return size() - 1;
  }

  /// A site as it could be added again, without the unknowns that γ ignores.
  Site get(int i) const {
    Site site{.weight = weight[i], .offset = SiteVector(rows(i))};
    site.unknowns.assign(unknowns(i).begin(), unknowns(i).end());
    sort_unique(site.unknowns);
    site.map.setZero(rows(i), count(site.unknowns));
    for (int a = 0; a < rows(i); ++a) {
      const int r = first_row[i] + a;
      site.offset[a] = offset[r];
      for (int k = start[r]; k < start[r + 1]; ++k)
        site.map(a, std::ranges::lower_bound(site.unknowns, unknown[k]) - site.unknowns.begin()) +=
            coefficient[k];
    }
    if (scaled_by[i] >= 0) site.scaled_by = scaled_by[i];
    if (!key[i].counted) site.key = key[i].value;
    return site;
  }

  void set_law(int site, const Law& j) {
    check_law(site, j, rows(site));
    law[site] = index_of(j);
    if (count(laws) <= 2 * size()) return;
    // Laws that were replaced must not pile up over a long run.
    const std::vector<Law> old = std::exchange(laws, {});
    for (int& index : law) index = index_of(old[index]);
  }

 private:
  static void check_law(int site, const Law& j, int height) {
    require(model_of(j).accepts(height), "site ", site, ": the law takes no argument of size ",
            height, "; radial() applies a scalar law to the length of a vector");
  }

  void check(const Law& j, const Site& site, int height, int unknown_count,
             int least_unknown) const {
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
    check_law(size(), j, height);
    for (const int i : site.unknowns) {
      need(i >= least_unknown && i < unknown_count, "unknown ", i, " is outside ", least_unknown,
           "..", unknown_count - 1);
    }
    if (const auto other = site.scaled_by) {
      need(*other >= 0 && *other < size() && rows(*other) == 1 && scaled_by[*other] < 0,
           "scaled_by must name an earlier scalar site that is not scaled itself");
    }
  }

  /// Consecutive sites mostly share a few laws.
  int index_of(const Law& j) {
    for (int k = count(laws) - 1; k >= std::max(0, count(laws) - 4); --k) {
      if (&model_of(laws[k]) == &model_of(j)) return k;
    }
    laws.push_back(j);
    return count(laws) - 1;
  }
};

}  // namespace vhi::detail
