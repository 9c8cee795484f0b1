#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "vhi/models/detail/results/runaway.hpp"

namespace vhi::detail {

/// Tells which piece of a model has no equilibrium, and why.
class NoEquilibrium {
 public:
  NoEquilibrium(const Step& step, const Vector& motion)
      : step_(step),
        mesh_(step.model.mesh()),
        m_(step.model.medium->components),
        piece_(step, motion) {}

  /// `contacts` are those with other bodies.
  std::string message(std::vector<ContactPoint> contacts) const {
    if (m_ == 1)
      return text("there is no equilibrium: the sources in ", piece_name(),
                  " are more than its laws can take away; prescribe a value on it", near_balance());
    Point normal = Point::Zero();
    double area = 0;
    double lifting = 0;
    Point pivot = piece_.centre;
    double slowest = infinity;
    for (const ContactSite& site : step_.contact) {
      if (step_.geometry.touches[site.touch].faces[site.face].imposed)
        contacts.push_back(
            {site.zone, site.point.nodes[0], site.point.position, site.normal, site.point.weight});
    }
    for (const ContactPoint& point : contacts) {
      if (!piece_.moves(point.node)) continue;
      const Point speed = piece_.velocity + cross(piece_.spin, point.position - piece_.centre);
      normal += point.weight * point.normal;
      area += point.weight;
      lifting = std::max(lifting, -speed.dot(point.normal));
      if (speed.norm() >= slowest) continue;
      slowest = speed.norm();
      pivot = point.position;
    }

    const bool turns = piece_.spin.norm() * piece_.radius > noticeable;
    const std::string start = "there is no equilibrium: " + piece_name();
    if (area == 0)
      return text(start, " has no contact, and its supports let it ",
                  turns && piece_.velocity.norm() < noticeable
                      ? "turn"
                      : "move along " + direction(piece_.velocity),
                  "; fix it", near_balance());
    if (piece_.force.dot(normal) < -noticeable * piece_.force.norm() * area && lifting > noticeable)
      return text(start, " is pulled off its contact, along ", direction(piece_.force),
                  "; check the sign of the load, or add a support or adhesion");
    // On a flat base, a piece that friction has lost may also spin, though the load only pushes.
    // It may rise as it slips, by the angle of friction, but unlike one that tips it has no pivot.
    const Point push = piece_.force - piece_.force.dot(normal) / (area * area) * normal;
    const bool pushed =
        normal.norm() > (1 - noticeable) * area &&
        (lifting <= noticeable || slowest > noticeable) &&
        push.norm() > noticeable * piece_.force.norm() &&
        std::abs(piece_.moment.dot(normal)) < noticeable * push.norm() * piece_.radius * area;
    if (!turns || pushed)
      return text(start, " slides along ",
                  direction(turns || (pushed && lifting > noticeable) ? push : piece_.velocity),
                  "; it needs more friction, or a support in that direction");
    if (lifting > noticeable)
      return text(start, " tips over about ", describe(pivot),
                  "; the load acts outside its contact, so it needs a wider base or a support");
    return text(start, " turns about the axis ", direction(piece_.spin),
                ", which its contact does not resist. If only the mesh's asymmetry drives that, as "
                "in a frictionless housing, hold the rotation");
  }

 private:
  static constexpr double noticeable = RigidMotion::noticeable;

  /// Loads that are meant to cancel do so only up to the error of the mesh.
  std::string near_balance() const {
    constexpr double slight = 1e-3;
    if (piece_.work == 0 || std::abs(piece_.work) > slight * piece_.load) return "";
    const double share = std::pow(10, std::ceil(std::log10(std::abs(piece_.work) / piece_.load)));
    return text(". Its loads cancel to ", share,
                " of their size; if the rest is the mesh's error, hold ",
                m_ == 1 ? "one node" : "a few nodes, or its rotation,", " to take that up");
  }

  static std::string direction(Point v) {
    v /= v.norm();
    for (int a = 0; a < 3; ++a) v[a] = std::round(100 * v[a]) / 100 + 0.0;
    return describe(v);
  }

  /// By a group of cells that lies in it alone, or else by its place.
  std::string piece_name() const {
    if (piece_.pieces == 1) return "the body";
    std::string place = "the piece round " + describe(piece_.centre);
    for (const Group& group : mesh_.groups()) {
      const auto inside = [&](int cell) { return piece_.moves(mesh_.cell(cell)[0]); };
      if (group.dimension == mesh_.dimension() && !group.members.empty() &&
          std::ranges::all_of(group.members, inside))
        return text(place, ", with \"", label(group), "\",");
    }
    return place;
  }

  const Step& step_;
  const Mesh& mesh_;
  int m_;
  Runaway piece_;
};

}  // namespace vhi::detail
