#pragma once

#include <algorithm>

#include "vhi/solvers/detail/newton/iterate.hpp"

namespace vhi::detail {

/// A line search in λ, for redundant constraints that contradict each other a little.
///
/// The dual function is linear along their defect. So each step shifts force among them by the same
/// small amount, and leaves u alone, until one of them lets go. This goes there at once.
class DualSearch {
 public:
  /// Searches if the defect has stayed since it was `before`. Returns whether λ has moved.
  bool run(Iterate& at, double before) {
    const double defect = at.errors.defect();
    const bool stays = defect > at.test.tolerance && defect < tuning::slight_defect &&
                       defect > tuning::progress * before;
    if (!stays || searches_ == tuning::most_dual_searches || !release_site(at)) return false;
    ++searches_;
    return true;
  }

 private:
  static int held_sites(const SiteState& state) {
    int held = 0;
    for (int i = 0; i < state.sites.size(); ++i) held += state.is_held(i) ? 1 : 0;
    return held;
  }

  static bool release_site(Iterate& at) {
    SiteState& state = at.state;
    const Sites& sites = state.sites;
    Vector drift = state.multiplier - state.trial;
    for (int i = 0; i < sites.size(); ++i) {
      if (!state.is_held(i)) std::fill_n(&drift[sites.first_row[i]], sites.rows(i), 0.0);
    }
    const Vector base = state.trial;
    const int held = held_sites(state);
    double holds = 0;
    double lets_go = at.errors.scale / at.errors.update;
    const auto releases = [&](double steps) {
      state.trial = base;
      add_scaled(state.trial, steps, drift);
      at.evaluate();
      return held_sites(state) < held;
    };
    if (!releases(lets_go)) return releases(0);
    for (int k = 0; k < tuning::dual_bisections; ++k) {
      const double middle = (holds + lets_go) / 2;
      (releases(middle) ? lets_go : holds) = middle;
    }
    return releases(lets_go);
  }

  int searches_ = 0;
};

}  // namespace vhi::detail
