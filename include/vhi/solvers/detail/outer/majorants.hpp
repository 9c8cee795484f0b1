#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/laws/detail/outline.hpp"
#include "vhi/laws/detail/stiffened_law.hpp"
#include "vhi/laws/friction.hpp"
#include "vhi/solvers/detail/tuning.hpp"

namespace vhi::detail {

/// Makes convex problems whose energy lies above a problem's own, and touches it at a given u.
class Majorants {
 public:
  explicit Majorants(const ProblemData& problem) : sites_(problem.sites), convex_(problem) {
    outlines_.resize(sites_.laws.size());
    for (int k = 0; k < count(outlines_); ++k) {
      const LawModel& law = model_of(sites_.laws[k]);
      if (law.softening.falls() && law.profile() != nullptr)
        outlines_[k] = std::make_unique<Outline>(profile_of(law));
    }
  }

  /// It lasts until the next call. With `hold`, a site that is on a downward jump may rest there.
  const ProblemData& at(const Vector& u, bool hold) {
    Sites& sites = convex_.sites;
    sites.laws = sites_.laws;
    const double slack = tuning::same_point * largest(u);
    int shared = -1;  // the last site with an envelope of its own
    for (int i = 0; i < sites.size(); ++i) {
      const LawModel& law = sites_.model(i);
      const Outline* outline = outlines_[sites_.law[i]].get();
      sites.law[i] = sites_.law[i];
      if (outline == nullptr) {
        if (law.softening.slope == 0) continue;
        sites.laws.push_back(Access::make<Law>(share<const StiffenedLaw>(
            sites_.laws[sites_.law[i]], sites.rows(i), trace(i, u).data())));
      } else {
        const double z = anchor(i, u, slack);
        if (!hold && outline->on_ridge(z)) continue;
        if (shared >= 0 && sites_.law[shared] == sites_.law[i] && anchor(shared, u, slack) == z) {
          sites.law[i] = sites.law[shared];
          continue;
        }
        const Graph& graph = profile_of(law);
        const auto envelope = Access::make<ScalarLaw>(std::vector{outline->envelope(z, hold)},
                                                      graph.lower(), graph.upper());
        sites.laws.push_back(&graph == &law ? Law(envelope) : radial(envelope));
        shared = i;
      }
      sites.law[i] = count(sites.laws) - 1;
    }
    return convex_;
  }

  /// Whether the last majorant has the problem's own laws at u.
  bool touches(const Vector& u) const {
    const double slack = tuning::same_point * largest(u);
    for (int i = 0; i < sites_.size(); ++i) {
      if (convex_.sites.law[i] == sites_.law[i]) continue;
      if (!outlines_[sites_.law[i]]) return false;
      const double z = anchor(i, u, slack);
      if (profile_of(convex_.sites.model(i)).limits(z) != profile_of(sites_.model(i)).limits(z))
        return false;
    }
    return true;
  }

  /// For each site, the steepest fall that its law has on the way from one u to another.
  Vector falls(const Vector& from, const Vector& to) const {
    const double slack = tuning::same_point * std::max(largest(from), largest(to));
    Vector steepest = zeros(sites_.size());
    for (int i = 0; i < sites_.size(); ++i) {
      const Outline* outline = outlines_[sites_.law[i]].get();
      if (outline != nullptr && sites_.scaled_by[i] < 0)
        steepest[i] = outline->steepest_fall(anchor(i, from, slack), anchor(i, to, slack));
    }
    return steepest;
  }

 private:
  static const Graph& profile_of(const LawModel& law) {
    return dynamic_cast<const Graph&>(*law.profile());
  }

  std::array<double, 3> trace(int site, const Vector& u) const {
    std::array<double, 3> z{};
    for (int a = 0, r = sites_.first_row[site]; a < sites_.rows(site); ++a, ++r)
      z[a] = sites_.trace(r, u) - sites_.offset[r];
    return z;
  }

  /// The argument of the site's profile.
  double anchor(int site, const Vector& u, double slack) const {
    const LawModel& law = sites_.model(site);
    const auto [x, y, z] = trace(site, u);
    return outlines_[sites_.law[site]]->snapped(
        law.profile() == &law ? x : std::hypot(x, y, z),
        slack * std::sqrt(sites_.squared_norm(sites_.first_row[site])));
  }

  const Sites& sites_;
  ProblemData convex_;

  std::vector<std::unique_ptr<Outline>>
      outlines_;  ///< For each law; null if it is convex or has no profile.
};

}  // namespace vhi::detail
