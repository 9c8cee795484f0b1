#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "vhi/contact/detail/geometry/face.hpp"
#include "vhi/contact/detail/history/point_trials.hpp"

namespace vhi::detail {

/// Bonds, wear and the mean forces of a step in time. Only a program that has one of those compiles
/// what these point to.
struct HistoryMethods {
  void (*check)(const Mesh&, const ContactZone&);
  void (*read)(const PointTrial&, ContactPoint&, const Point& origin, const double* bond_multiplier,
               int dimension, PointOutcomes&);
  decltype(&PointTrial::normal_law) normal_law;
  decltype(&PointTrials::friction_law) friction_law;
  decltype(&PointTrials::bond_law) bond_law;
  decltype(&PointTrials::enter) enter;
  decltype(&PointTrials::revise) revise;
  decltype(&PointTrials::totals) totals;
  decltype(&PointTrials::states) states;
  decltype(&PointTrials::skips) skips;
};

/// The history of all contact points during one step: bonds, wear, and the forces whose means give
/// the energies. A static zone that does not age has none. `PointTrials` describes the members.
class SurfaceHistory {
 public:
  /// In facets: surfaces that are further apart at the start are not bonded.
  static constexpr double bonding_reach = 1e-3;

  /// `methods` may be null if it serves no zone.
  SurfaceHistory(const Stage& stage, std::vector<double> moduli, const HistoryMethods* methods)
      : stage_(stage), methods_(methods), trials_(stage, std::move(moduli)) {}

  bool serves(const ContactZone& zone) const { return stage_.timed() || zone.ages(); }

  /// Whether a friction law counts the slip from the anchor of the velocity.
  bool coasts(const Friction& friction, const ContactZone& zone) const {
    require(!friction.of_velocity || stage_.timed(), "the friction on \"", zone.name,
            "\" is a law of the velocity, which a static run does not have; solve in steps");
    return friction.of_velocity || stage_.settling;
  }

  PointTrial& enter(const PointName& name, const ContactZone& zone,
                    const PointTrials::Place& place) {
    return (trials_.*methods_->enter)(name, zone, place);
  }
  void end_bonding() { trials_.end_bonding(); }

  /// The point is null if it has no history.
  Law normal_law(const Law& law, const PointTrial* point) const {
    return point != nullptr ? (point->*methods_->normal_law)(law) : law;
  }
  Law friction_law(const Friction& friction, const PointTrial* point) {
    return methods_ != nullptr ? (trials_.*methods_->friction_law)(friction, point) : friction.law;
  }
  Law bond_law(const PointTrial& point) { return (trials_.*methods_->bond_law)(point); }

  /// As `PointTrial::read`. `bond_multiplier` has the rows of the bond's site, or is null.
  void read(const PointTrial& trial, ContactPoint& point, const Point& origin,
            const double* bond_multiplier, int dimension, PointOutcomes& outcomes) const {
    methods_->read(trial, point, origin, bond_multiplier, dimension, outcomes);
  }

  Revision revise(const PointOutcomes& outcomes, int round, double least_wear) {
    if (methods_ == nullptr) return Revision::none;
    return (trials_.*methods_->revise)(outcomes, round, least_wear);
  }
  PointTrial::Outcome totals(const PointOutcomes& outcomes) const {
    return methods_ != nullptr ? (trials_.*methods_->totals)(outcomes) : PointTrial::Outcome{};
  }
  std::shared_ptr<const PointStates> states(const PointOutcomes& outcomes) const {
    return methods_ != nullptr ? (trials_.*methods_->states)(outcomes) : nullptr;
  }
  bool skips(const PointOutcomes& outcomes, int zone) const {
    return methods_ != nullptr && (trials_.*methods_->skips)(outcomes, zone);
  }
  bool has_bonds(int zone) const { return trials_.has_bonds(zone); }
  double wear_of(int zone, int side) const { return trials_.wear_of(zone, side); }

 private:
  const Stage& stage_;
  const HistoryMethods* methods_;
  PointTrials trials_;
};

/// The directions of a bond's site and its offsets, from those of the normal and the friction site.
struct BondFrame {
  BondFrame(const Point& normal, int dimension) : axes(tangents_of(normal, dimension, false)) {
    axes.insert(axes.begin(), normal);
  }

  Point offsets(double closing, const Point& origin, const PointTrial& point) const {
    Point offset(closing, 0, 0);
    for (int r = 1; r < count(axes); ++r) offset[r] = axes[r].dot(origin - point.from().slide);
    return offset;
  }

  Point in_space(const double* multiplier) const {
    Point sum = Point::Zero();
    for (int r = 0; r < count(axes); ++r) sum += multiplier[r] * axes[r];
    return sum;
  }

  std::vector<Point> axes;
};

}  // namespace vhi::detail
