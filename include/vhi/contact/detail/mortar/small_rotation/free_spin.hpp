#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "vhi/contact/detail/mortar/pairing.hpp"

namespace vhi::detail {

/// Makes the conditions of a round, frictionless joint blind to its spin, and to a slide along it.
///
/// The facets' normals miss the axis by a little. That would let the pressure lessen itself by
/// turning the shaft through any angle, or by pushing it out.
class FreeSpin {
 public:
  static void apply(ZonePairing& zone) {
    std::map<std::array<int, 2>, std::vector<Coupling*>> by_sheets;
    for (Coupling& coupling : zone.couplings) by_sheets[zone.sheets(coupling)].push_back(&coupling);
    for (const auto& [sheets, couplings] : by_sheets) {
      const FreeSpin spin(zone, sheets, couplings);
      if (spin.axes_.empty() || !zone.start->mean_distances.contains(sheets) ||
          !std::ranges::all_of(couplings,
                               [&](const Coupling* coupling) { return spin.is_round(*coupling); }))
        continue;
      for (Coupling* coupling : couplings) {
        coupling->normal = spin.through_axes(*coupling);
        spin.balance(*coupling);
      }
    }
  }

 private:
  /// Of the angle of a facet: the tilt of a normal that counts as its error.
  static constexpr double most_tilt = 0.1;
  static constexpr double dependent = 1e-6;

  FreeSpin(const ZonePairing& zone, std::array<int, 2> sheets,
           const std::vector<Coupling*>& couplings)
      : space_(*zone.surfaces().space), axes_(zone.start->joints.axes_of(sheets)) {
    constexpr double least_taper = 1e-4;
    if (count(axes_) != 1 || space_.mesh().dimension() == 2) return;
    Matrix spread = Matrix::Zero(3, 3);
    for (const Coupling* coupling : couplings) {
      for (int e = 0; e < 9; ++e) spread(e) += coupling->normal[e % 3] * coupling->normal[e / 3];
    }
    const Matrix free = null_space(spread, least_taper * least_taper * count(couplings));
    if (free.cols() == 1) slides_.emplace_back(free(0, 0), free(1, 0), free(2, 0));
  }

  Point swing(int axis, int node) const {
    return cross(axes_[axis][1], space_.position(node) - axes_[axis][0]);
  }

  /// The normal nearest to a coupling's own that no spin of its side has a part in.
  Point through_axes(const Coupling& coupling) const {
    Point normal = coupling.normal;
    const double radius = (coupling.place - axes_[0][0]).norm();
    std::vector<Point> directions = slides_;
    for (const Point& slide : slides_) normal -= normal.dot(slide) * slide;
    for (int axis = 0; axis < count(axes_); ++axis) {
      Point mean = Point::Zero();
      for (const auto& [node, factor] : coupling.own) mean += factor * swing(axis, node);
      for (const Point& earlier : directions) mean -= mean.dot(earlier) * earlier;
      if (mean.norm() <= dependent * radius) continue;
      const Point& unit = directions.emplace_back(mean / mean.norm());
      normal -= normal.dot(unit) * unit;
    }
    return normal / normal.norm();
  }

  bool is_round(const Coupling& coupling) const {
    double radius = 0;
    for (int axis = 0; axis < count(axes_); ++axis)
      radius = std::max(radius, swing(axis, coupling.node).norm());
    return (through_axes(coupling) - coupling.normal).norm() * radius <=
           most_tilt * coupling.spacing;
  }

  /// Changes the other side's factors by as little as makes them blind too, and keeps their sum.
  void balance(Coupling& coupling) const {
    std::vector<NodeFactor*> others;
    for (NodeFactor& term : coupling.jump) {
      if (std::ranges::count(coupling.own, term.node, &NodeFactor::node) == 0)
        others.push_back(&term);
    }
    const int n = count(others);
    std::vector<Vector> directions{Vector::Constant(n, 1 / std::sqrt(n))};
    for (int axis = 0; axis < count(axes_); ++axis) {
      Vector lifts(n);
      double miss = 0;
      for (int k = 0; k < n; ++k) {
        lifts[k] = coupling.normal.dot(swing(axis, others[k]->node));
        miss += others[k]->factor * lifts[k];
      }
      for (const Vector& earlier : directions) add_scaled(lifts, -dot(lifts, earlier), earlier);
      const double length = norm(lifts);
      if (length <= dependent * coupling.spacing) continue;
      for (int k = 0; k < n; ++k) {
        lifts[k] /= length;
        others[k]->factor -= miss / length * lifts[k];
      }
      directions.push_back(std::move(lifts));
    }
  }

  const AnySpace& space_;
  std::vector<std::array<Point, 2>> axes_;
  std::vector<Point> slides_;  ///< The direction of a cylinder, or none.
};

}  // namespace vhi::detail
