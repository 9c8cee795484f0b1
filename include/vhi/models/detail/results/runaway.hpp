#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "vhi/models/detail/physics/step.hpp"

namespace vhi::detail {

/// The rigid motion of the piece that runs off fastest when there is no equilibrium.
class Runaway {
 public:
  Runaway(Step& step, const Vector& motion)
      : step_(step),
        mesh_(step.model.mesh()),
        m_(step.model.medium->components),
        pieces_(find_bodies(step.model.space())) {
    const auto speed = [&](int node) { return TracePoint{.nodes = {node}}.value(motion, m_); };
    double fastest = 0;
    for (int piece = 0; piece < pieces_.size(); ++piece) {
      for (const int node : pieces_[piece]) {
        if (speed(node).norm() <= fastest) continue;
        fastest = speed(node).norm();
        nodes_ = pieces_[piece];
      }
    }
    if (nodes_.empty()) nodes_ = pieces_[0];
    const AnySpace& space = step.model.space();
    for (const int node : nodes_) {
      centre_ += space.position(node) / count(nodes_);
      velocity_ += speed(node) / (fastest * count(nodes_));
      force_ += TracePoint{.nodes = {node}}.value(step.applied(), m_);
      moment_ += cross(space.position(node), TracePoint{.nodes = {node}}.value(step.applied(), m_));
      load_ += TracePoint{.nodes = {node}}.value(step.applied(), m_).norm();
      work_ += TracePoint{.nodes = {node}}.value(step.applied(), m_).dot(speed(node)) / fastest;
    }
    moment_ -= cross(centre_, force_);
    Tensor inertia = Tensor::Zero();
    Point momentum = Point::Zero();
    for (const int node : nodes_) {
      const Point arm = space.position(node) - centre_;
      const Tensor part = shifted(outer(arm, arm), -1, arm.dot(arm));
      for (int e = 0; e < 9; ++e) inertia(e) += part(e);
      momentum += cross(arm, speed(node)) / fastest;
      radius_ = std::max(radius_, arm.norm());
    }
    if (m_ > 1 && invert_block(3, inertia.data())) spin_ = times(inertia, momentum);
  }

  /// The load's force along the motion.
  double work() const { return work_; }

  /// How far the piece gets before a true obstacle stops it, where the planes did not. Infinite if
  /// none does within a small rotation.
  double free_path() const {
    constexpr double greatest_angle = 0.1;

    double path = first_collision(
        std::min(LevelSet::farthest * radius_, greatest_angle / spin_.norm()), spin_);
    // In a bowl the planes let a body swing about the bowl's centre. It gets as far without
    // turning.
    if (path == infinity && velocity_.norm() > noticeable)
      path = first_collision(LevelSet::farthest * radius_, Point::Zero());
    return path;
  }

  /// `contacts` are those with other bodies.
  std::string message(std::vector<ContactPoint> contacts) const {
    if (m_ == 1)
      return text("there is no equilibrium: the sources in ", piece_name(),
                  " are more than its laws can take away; prescribe a value on it", near_balance());
    Point normal = Point::Zero();
    double area = 0;
    double lifting = 0;
    Point pivot = centre_;
    double slowest = infinity;
    for (const ContactSite& site : step_.contact) {
      if (step_.geometry.touches[site.touch].faces[site.face].imposed)
        contacts.push_back(
            {site.zone, site.point.nodes[0], site.point.position, site.normal, site.point.weight});
    }
    for (const ContactPoint& point : contacts) {
      if (!owns(point.node)) continue;
      const Point speed = velocity_ + cross(spin_, point.position - centre_);
      normal += point.weight * point.normal;
      area += point.weight;
      lifting = std::max(lifting, -speed.dot(point.normal));
      if (speed.norm() >= slowest) continue;
      slowest = speed.norm();
      pivot = point.position;
    }

    const bool turns = spin_.norm() * radius_ > noticeable;
    const std::string start = "there is no equilibrium: " + piece_name();
    if (area == 0)
      return text(
          start, " has no contact, and its supports let it ",
          turns && velocity_.norm() < noticeable ? "turn" : "move along " + direction(velocity_),
          "; fix it", near_balance());
    if (force_.dot(normal) < -noticeable * force_.norm() * area && lifting > noticeable)
      return text(start, " is pulled off its contact, along ", direction(force_),
                  "; check the sign of the load, or add a support or adhesion");
    // On a flat base, a piece that friction has lost may also spin, though the load only pushes.
    const Point push = force_ - force_.dot(normal) / (area * area) * normal;
    const bool pushed = normal.norm() > (1 - noticeable) * area && lifting <= noticeable &&
                        push.norm() > noticeable * force_.norm() &&
                        std::abs(moment_.dot(normal)) < noticeable * push.norm() * radius_ * area;
    if (!turns || pushed)
      return text(start, " slides along ", direction(turns ? push : velocity_),
                  "; it needs more friction, or a support in that direction");
    if (lifting > noticeable)
      return text(start, " tips over about ", describe(pivot),
                  "; the load acts outside its contact, so it needs a wider base or a support");
    return text(start, " turns about the axis ", direction(spin_),
                ", which its contact does not resist. If only the mesh's asymmetry drives that, as "
                "in a frictionless housing, hold the rotation");
  }

 private:
  static constexpr double noticeable = 0.05;  ///< Of the fastest point's speed.

  double first_collision(double longest, const Point& spin) const {
    constexpr double clearance = 1e-6;  // of the path, so that sliding along a face is no collision
    const ContactGeometry& geometry = step_.geometry;
    std::vector<char> bent(geometry.zones.size());
    for (int zone = 0; zone < count(bent); ++zone)
      bent[zone] = geometry.curved_or_cornered(zone) ? 1 : 0;
    const double turning = spin.norm();
    for (double s = 1e-3 * radius_; s < longest; s *= 1.5) {
      for (const ContactGeometry::Touch& touch : geometry.touches) {
        const LevelSet* obstacle = geometry.obstacle(touch.at.zone);
        if (obstacle == nullptr || !owns(touch.at.trace.nodes[0])) continue;
        const Point arm = touch.at.trace.position - centre_;
        Point x = touch.position + s * velocity_;
        if (turning > 0) x += rotated(arm, spin / turning, s * turning) - arm;
        for (const Face& face : touch.faces) {
          // What a plane has already accounted for is no news.
          const bool known = bent[touch.at.zone] == 0 && face.imposed;
          x -= (std::max({0.0, face.penetration(touch.position), known ? face.penetration(x) : 0}) +
                s * clearance) *
               face.normal;
        }
        if (obstacle->holds(x)) return s;
      }
    }
    return infinity;
  }

  /// Loads that are meant to cancel do so only up to the error of the mesh.
  std::string near_balance() const {
    constexpr double slight = 1e-3;
    if (work_ == 0 || std::abs(work_) > slight * load_) return "";
    const double share = std::pow(10, std::ceil(std::log10(std::abs(work_) / load_)));
    return text(". Its loads cancel to ", share,
                " of their size; if the rest is the mesh's error, hold ",
                m_ == 1 ? "one node" : "a few nodes, or its rotation,", " to take that up");
  }

  bool owns(int node) const { return std::ranges::binary_search(nodes_, node); }

  static std::string direction(Point v) {
    v /= v.norm();
    for (int a = 0; a < 3; ++a) v[a] = std::round(100 * v[a]) / 100 + 0.0;
    return describe(v);
  }

  /// By a group of cells that lies in it alone, or else by its place.
  std::string piece_name() const {
    if (pieces_.size() == 1) return "the body";
    std::string place = "the piece round " + describe(centre_);
    for (const Group& group : mesh_.groups()) {
      const auto inside = [&](int cell) { return owns(mesh_.cell(cell)[0]); };
      if (group.dimension == mesh_.dimension() && !group.members.empty() &&
          std::ranges::all_of(group.members, inside))
        return text(place, ", with \"", label(group), "\",");
    }
    return place;
  }

  const Step& step_;
  const Mesh& mesh_;
  int m_;
  Lists pieces_;
  std::span<const int> nodes_;
  Point centre_ = Point::Zero();
  Point velocity_ = Point::Zero();  ///< Of the centre, when the fastest point has speed 1.
  Point spin_ = Point::Zero();
  Point force_ = Point::Zero();
  Point moment_ = Point::Zero();  ///< Of the load, about the centre.
  double radius_ = 0;
  double work_ = 0;
  double load_ = 0;  ///< The sum of the nodal forces' sizes.
};

}  // namespace vhi::detail
