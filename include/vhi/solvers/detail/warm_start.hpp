#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/solvers/options.hpp"

namespace vhi::detail {

/// The last solution, kept so that it can start a problem with other sites.
class WarmStart {
 public:
  /// Where a site's multiplier lies.
  struct Entry {
    SiteKey key;
    int first_row;
    int rows;
  };

  /// A problem's sites in the order of their keys.
  static std::vector<Entry> index(const Sites& sites) {
    std::vector<Entry> entries(sites.size());
    for (int i = 0; i < sites.size(); ++i)
      entries[i] = {sites.key[i], sites.first_row[i], sites.rows(i)};
    const auto before = [](const Entry& a, const Entry& b) { return a.key < b.key; };
    if (!std::is_sorted(entries.begin(), entries.end(), before))
      std::sort(entries.begin(), entries.end(), before);
    for (int k = 1; k < count(entries); ++k)
      require(entries[k].key != entries[k - 1].key, "two sites have the key ",
              std::to_string(entries[k].key.value));
    return entries;
  }

  void keep(const Result& result, std::vector<Entry> entries) {
    assign(u_, result.u);
    multipliers_ = result.multipliers;
    entries_ = std::move(entries);
  }

  /// Sets the start, unless the options have one or the problem has another size.
  void offer(const ProblemData& problem, const std::vector<Entry>& entries,
             Options& options) const {
    if (options.initial_u.size() > 0 || options.initial_multipliers.size() > 0) return;
    if (u_.size() != problem.op.size) return;
    assign(options.initial_u, u_);
    options.initial_multipliers.setZero(problem.sites.rows());
    auto old = entries_.begin();
    for (const Entry& entry : entries) {
      while (old != entries_.end() && old->key < entry.key) ++old;
      if (old == entries_.end() || old->key != entry.key || old->rows != entry.rows) continue;
      std::copy_n(&multipliers_[old->first_row], entry.rows,
                  &options.initial_multipliers[entry.first_row]);
    }
  }

 private:
  Vector u_;
  Vector multipliers_;
  std::vector<Entry> entries_;
};

}  // namespace vhi::detail
