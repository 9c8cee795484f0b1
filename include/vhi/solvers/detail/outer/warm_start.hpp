#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/solvers/detail/tuning.hpp"
#include "vhi/solvers/options.hpp"

namespace vhi::detail {

/// The last solutions, kept so that they can start a problem with other sites.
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

  void keep(const ProblemData& problem, const Result& result, std::vector<Entry> entries) {
    if (!same_load(problem.load)) std::swap(last_, earlier_);
    assign(last_.load, problem.load);
    assign(last_.u, result.u);
    last_.multipliers = result.multipliers;
    last_.entries = std::move(entries);
  }

  /// Sets the start, unless the options have one or the problem has another size. If the load goes
  /// on as it last did, so does the start; but not for a law that falls, where it picks the branch.
  void offer(const ProblemData& problem, const std::vector<Entry>& entries, bool convex,
             Options& options) const {
    if (options.initial_u.size() > 0 || options.initial_multipliers.size() > 0) return;
    if (last_.u.size() != problem.op.size) return;
    assign(options.initial_u, last_.u);
    options.initial_multipliers.setZero(problem.sites.rows());
    last_.copy_multipliers(entries, options.initial_multipliers);
    const double onward = convex ? continuation(problem.load) : 0;
    if (onward == 0) return;
    Vector further = last_.u;
    add_scaled(further, onward, last_.u);
    add_scaled(further, -onward, earlier_.u);
    if (overshoots(problem, further)) return;
    options.initial_u = std::move(further);
    Vector earlier = options.initial_multipliers;
    earlier_.copy_multipliers(entries, earlier);
    add_scaled(options.initial_multipliers, onward, options.initial_multipliers - earlier);
  }

 private:
  struct Solved {
    Vector load;
    Vector u;
    Vector multipliers;
    std::vector<Entry> entries;

    /// Of the sites that it shares with another problem.
    void copy_multipliers(const std::vector<Entry>& others, Vector& target) const {
      auto old = entries.begin();
      for (const Entry& entry : others) {
        while (old != entries.end() && old->key < entry.key) ++old;
        if (old == entries.end() || old->key != entry.key || old->rows != entry.rows) continue;
        std::copy_n(&multipliers[old->first_row], entry.rows, &target[entry.first_row]);
      }
    }
  };

  /// Whether a nonlinear A has far more force at u than the load has gained.
  bool overshoots(const ProblemData& problem, const Vector& u) const {
    if (problem.op.linear) return false;
    Vector before;
    Vector after;
    problem.op.apply(last_.u, before);
    problem.op.apply(u, after);
    return !(norm(after - before) <= tuning::most_stiffening * norm(problem.load - last_.load));
  }

  bool same_load(const Vector& load) const {
    return load.size() == last_.load.size() &&
           std::equal(load.data(), load.data() + load.size(), last_.load.data());
  }

  /// The load's change as a multiple of its last one, or zero if it is unlike that.
  double continuation(const Vector& load) const {
    if (earlier_.load.size() != load.size()) return 0;
    const Vector change = load - last_.load;
    const Vector before = last_.load - earlier_.load;
    const double multiple = dot(change, before) / dot(before, before);
    const bool alike = multiple * norm(before) > tuning::alike_loads * norm(change);
    return alike && multiple < tuning::longest_extrapolation ? multiple : 0;
  }

  Solved last_;
  Solved earlier_;  ///< The last one with another load.
};

}  // namespace vhi::detail
