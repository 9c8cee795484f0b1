#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/contact/detail/geometry/traces.hpp"
#include "vhi/contact/detail/history/point_trial.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/laws/detail/rate_law.hpp"
#include "vhi/laws/detail/slipped_law.hpp"

namespace vhi::detail {

/// How the guesses of a step have changed, from the least to the most.
enum class Revision : std::uint8_t { none, slips, bonds };

/// The history of all contact points during one step: bonds, wear, and the forces whose means give
/// the energies. A static zone that does not age has none.
class SurfaceHistory {
 public:
  /// In facets: surfaces that are further apart at the start are not bonded.
  static constexpr double bonding_reach = 1e-3;

  /// What a point is like, for the first time that it is met in a step.
  struct Place {
    Point position;
    double spacing;
    /// The gap that a bond closes, if the point touches at the start.
    FunctionRef<std::optional<double>()> start_gap;
  };

  /// `moduli` has the greatest of each zone that wears.
  SurfaceHistory(const Stage& stage, std::vector<double> moduli)
      : stage_(stage),
        moduli_(std::move(moduli)),
        bonding_(stage.points == nullptr),
        stretched_(stage.span) {}

  bool serves(const ContactZone& zone) const { return stage_.timed() || zone.ages(); }

  /// Whether a friction law counts the slip from the anchor of the velocity.
  bool coasts(const Friction& friction, const ContactZone& zone) const {
    require(!friction.of_velocity || stage_.timed(), "the friction on \"", zone.name,
            "\" is a law of the velocity, which a static run does not have; solve in steps");
    return friction.of_velocity || stage_.settling;
  }

  PointTrial& enter(const PointName& name, const ContactZone& zone, const Place& place) {
    if (const auto known = trials_.find(name); known != trials_.end()) return known->second;
    PointState state{.damage = zone.contact.cohesive ? 1.0 : 0.0};
    if (stage_.points && stage_.points->contains(name)) state = stage_.points->at(name);
    // A node is as worn against a new surface as against the last.
    if (zone.contact.against && zone.contact.wear) state.wear = wear_of(name[0], name[1]);
    if (const auto gap = bonding_ && zone.contact.cohesive ? place.start_gap() : std::nullopt) {
      const Bond bond(zone, place.position);
      state = {.secant = bond.stiffness, .mixity = bond.strongest_mixity(), .start_gap = *gap};
    }
    return trials_
        .try_emplace(name, count(trials_), zone, place.position, stage_, state, moduli_[name[0]],
                     place.spacing)
        .first->second;
  }

  bool has_bonds(int zone) const {
    return std::ranges::any_of(trials_, [&](const auto& entry) {
      return entry.first[0] == zone && entry.second.from().secant > 0;
    });
  }

  /// Points that meet later have come together by moving, and are not bonded.
  void end_bonding() { bonding_ = false; }

  /// The point is null if it has no history.
  static Law normal_law(const Law& law, const PointTrial* point) {
    return point != nullptr ? point->normal_law(law) : law;
  }

  /// A bonded point keeps its friction site, so that all steps have the same sites.
  Law friction_law(const Friction& friction, const PointTrial* point) {
    if (point != nullptr && point->bonded()) return no_law();
    if (friction.of_velocity) return stretched_(friction.law);
    // In time, the weakening must not begin anew with each step.
    const bool weakened = stage_.timed() && point != nullptr && point->from().slipped > 0;
    return weakened ? after_slip(friction.law, point->from().slipped) : friction.law;
  }

  Law bond_law(const PointTrial& point) {
    if (!point.bonded()) return no_law();
    if (!bond_law_ || bond_law_->first != point.shape())
      bond_law_.emplace(point.shape(), point.shape().law());
    return bond_law_->second;
  }

  /// Learns from a result. Less than `least_wear` is the solver's error.
  Revision revise(const PointOutcomes& outcomes, int round, double least_wear) {
    // The mixities of a bond that snaps may alternate. Each is as right as the step is short.
    constexpr int full_rounds = 4;
    constexpr int mixity_rounds = 12;
    constexpr double wear_accuracy = 1e-5;  // of the step's greatest wear
    bool bonds = false;
    double error = 0;
    double worn = 0;
    for (auto& [name, trial] : trials_) {
      const PointTrial::Outcome* outcome = outcomes.find(trial);
      if (outcome == nullptr) continue;
      if (round < mixity_rounds)
        bonds = trial.take_mixity(*outcome, round < full_rounds ? 1 : 0.5) || bonds;
      error = std::max(error, trial.wear_error(*outcome));
      worn = std::max(worn, outcome->state.wear - trial.from().wear);
    }
    const bool settled = !bonds;
    for (auto& [name, trial] : trials_) {
      const PointTrial::Outcome* outcome = outcomes.find(trial);
      if (settled && outcome != nullptr) bonds = trial.take_rupture(*outcome) || bonds;
    }
    if (!bonds && error <= std::max(wear_accuracy * worn, least_wear)) return Revision::none;
    for (auto& [name, trial] : trials_) {
      if (const PointTrial::Outcome* outcome = outcomes.find(trial)) trial.take_slip(*outcome);
    }
    return bonds ? Revision::bonds : Revision::slips;
  }

  /// The sums of the outcomes' energies.
  PointTrial::Outcome totals(const PointOutcomes& outcomes) const {
    PointTrial::Outcome sum;
    const std::vector<double> slips = mean_slips(outcomes);
    for (const auto& [name, trial] : trials_) {
      const PointTrial::Outcome* outcome = outcomes.find(trial);
      if (outcome == nullptr) continue;
      sum.state.bond_energy += outcome->state.bond_energy;
      sum.taken += outcome->taken;
      sum.dissipated += outcome->dissipated;
      sum.work += outcome->work;
    }
    for (const auto& [name, state] : stage_.points ? *stage_.points : none_) {
      if (!has_outcome(outcomes, name))
        sum.dissipated += state.friction.norm() * slips[name[0]] / 2;
    }
    return sum;
  }

  /// Whether most of a wearing zone's force lies on points that had none before the step, and have
  /// slid further than their spacing.
  bool skips(const PointOutcomes& outcomes, int zone) const {
    constexpr double most_new = 0.6;
    double all = 0;
    double fresh = 0;
    bool was_loaded = false;
    for (const auto& [name, state] : stage_.points ? *stage_.points : none_)
      was_loaded = was_loaded || (name[0] == zone && state.pressure > 0);
    for (const auto& [name, trial] : trials_) {
      const PointTrial::Outcome* outcome = outcomes.find(trial);
      if (name[0] != zone || outcome == nullptr) continue;
      all += outcome->force;
      if (trial.from().pressure == 0 && outcome->slip > trial.spacing()) fresh += outcome->force;
    }
    return was_loaded && fresh > most_new * all;
  }

  /// A point that no longer meets anything has worn for half the step, and has no force.
  std::shared_ptr<const PointStates> states(const PointOutcomes& outcomes) const {
    auto next = share<PointStates>(stage_.points ? *stage_.points : PointStates());
    const std::vector<double> slips = mean_slips(outcomes);
    for (auto& [name, state] : *next) {
      state.wear += state.wear_per_slip * slips[name[0]] / 2;
      state.pressure = state.wear_per_slip = 0;
      state.friction = state.bond_force = Point::Zero();
      state.penetration = not_a_number;
    }
    for (const auto& [name, trial] : trials_) {
      const PointTrial::Outcome* outcome = outcomes.find(trial);
      if (outcome != nullptr) next->insert_or_assign(name, outcome->state);
    }
    return next;
  }

  /// The wear that a side of a node had before the step, against whatever it met.
  double wear_of(int zone, int side) const {
    double deepest = 0;
    if (!stage_.points) return deepest;
    const auto end = stage_.points->lower_bound({zone, side + 1, 0});
    for (auto at = stage_.points->lower_bound({zone, side, 0}); at != end; ++at)
      deepest = std::max(deepest, at->second.wear);
    return deepest;
  }

 private:
  /// For each zone, weighted with the force. It stands for the slip of a point that has left.
  std::vector<double> mean_slips(const PointOutcomes& outcomes) const {
    std::vector<double> slips(moduli_.size(), 0.0);
    std::vector<double> forces = slips;
    for (const auto& [name, trial] : trials_) {
      const PointTrial::Outcome* outcome = outcomes.find(trial);
      if (outcome == nullptr || !(outcome->force > 0) || stage_.settling) continue;
      forces[name[0]] += outcome->force;
      slips[name[0]] += outcome->force / forces[name[0]] * (outcome->slip - slips[name[0]]);
    }
    return slips;
  }

  bool has_outcome(const PointOutcomes& outcomes, const PointName& name) const {
    const auto trial = trials_.find(name);
    return trial != trials_.end() && outcomes.find(trial->second) != nullptr;
  }

  const Law& no_law() {
    if (!no_law_) no_law_ = radial(ScalarLaw());
    return *no_law_;
  }

  const Stage& stage_;
  std::vector<double> moduli_;
  PointStates none_;
  bool bonding_;
  std::map<PointName, PointTrial> trials_;
  RateLaws stretched_;
  std::optional<Law> no_law_;
  std::optional<std::pair<Bond::Shape, Law>> bond_law_;
};

}  // namespace vhi::detail
