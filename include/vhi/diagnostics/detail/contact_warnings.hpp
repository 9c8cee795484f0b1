#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "vhi/models/detail/results/energies.hpp"

namespace vhi::detail {

/// Reasons to doubt the result of one contact zone. Each is empty if there is none.
class ZoneWarnings {
 public:
  /// `contact` begins with the points of `step.contact`. The load on a zone includes that on the
  /// rest of its family.
  ZoneWarnings(const Step& step, const std::vector<ContactPoint>& contact, int zone,
               const std::vector<int>& family)
      : step_(step),
        contact_(contact),
        index_(zone),
        zone_(step.model.zones[zone]),
        mesh_(step.model.mesh()),
        obstacle_(step.geometry.obstacle(zone)),
        name_(text("\"", zone_.name, "\"")) {
    for (const ContactPoint& point : contact) {
      if (family[point.zone] == family[zone]) peak_ = std::max(peak_, std::abs(point.pressure));
    }
    for (int k = 0; k < count(contact); ++k) {
      if (family[contact[k].zone] != family[zone]) continue;
      ++points_;
      if (std::abs(contact[k].pressure) > idle * peak_) loaded_.push_back(k);
    }
    if (points_ > 0)
      modulus_ =
          step.model.medium->form(zone_.facets.empty() ? 0 : mesh_.facet_cell(zone_.facets[0]))
              .modulus;
    if (peak_ <= idle * idle * modulus_) loaded_.clear();
  }

  bool loaded() const { return !loaded_.empty(); }

  std::string unresolved() const { return unresolved(count(loaded_), points_); }

  std::string unresolved(int closed, int points) const {
    if (closed == 0 || closed > mesh_.dimension() || closed == points || zone_.facets.empty())
      return "";
    return text("the contact zone on ", name_, " is unresolved: ", closed,
                closed == 1 ? " point touches" : " points touch",
                ", so its pressure means little; refine the mesh where contact is expected");
  }

  /// The obstacle reaches into a facet whose points do not feel it.
  std::string missed(const Vector& u) const {
    if (obstacle_ == nullptr || zone_.contact.wear || !step_.geometry.curved_or_cornered(index_))
      return "";
    std::vector<int> held;
    for (const int k : loaded_) {
      const TracePoint& point = step_.contact[k].point;
      held.insert(held.end(), point.nodes.begin(), point.nodes.begin() + point.size);
    }
    sort_unique(held);
    std::optional<Chords> chords;
    for (const int f : zone_.facets) {
      if (std::ranges::any_of(step_.model.space().facet_nodes(f),
                              [&](int node) { return std::ranges::binary_search(held, node); }))
        continue;
      for (int triangle = 0; triangle <= count(mesh_.facet(f)) - mesh_.dimension(); ++triangle) {
        std::string warning = missed_in(f, DisplacedFacet(mesh_, f, u, triangle), chords);
        if (!warning.empty()) return warning;
      }
    }
    return "";
  }

  /// Gauss points outnumber the nodes. On chords they cannot all touch a curve, and share its force
  /// unevenly.
  std::string oscillating(const Solution& solution) const {
    constexpr double grazing = 1e-2;   // of the displacement
    constexpr double most_idle = 0.2;  // for each point that carries force
    if (zone_.contact.quadrature != Quadrature::gauss || loaded_.empty()) return "";
    const double reach = grazing * largest(solution.result.u);
    int idle_points = 0;
    for (int k = 0; k < count(step_.contact); ++k) {
      const ContactPoint& point = contact_[k];
      if (point.zone == index_ && step_.contact[k].point.off_chord.norm() > 0 &&
          point.pressure == 0 && point.penetration > -reach)
        ++idle_points;
    }
    if (idle_points <= most_idle * count(loaded_) + 2)
      return undetermined(Access::gauss_means(solution));
    return text("the pressure on ", name_,
                " oscillates, because the Gauss points of straight facets cannot all touch a "
                "curve; use nodal quadrature");
  }

  /// A polyline's end segment goes on beyond its points, and may then pull.
  std::string pulls() const {
    if (!zone_.contact.compliance) return "";
    for (const int k : loaded_) {
      const ContactPoint& point = contact_[k];
      if (point.pressure >= 0 || point.zone != index_) continue;
      const ScalarLaw law = zone_.contact.compliance(point.position, step_.stage.time);
      for (const Term& term : graph_of(law)->terms()) {
        const double end = std::clamp(point.penetration, term.given[0], term.given[1]);
        if (end != point.penetration && term.derivative(point.penetration) < 0 &&
            term.derivative(end) >= 0)
          return text("the compliance on ", name_,
                      " pulls, because its end segment is continued beyond the points that were "
                      "given; to let the contact open, end it with a level segment such as [-1, "
                      "0], [0, 0]. If the pull is meant, give a point in that range");
      }
    }
    return "";
  }

  /// A function of t tells how the surface advances, but not how it slides.
  std::string undragged() const {
    if (obstacle_ == nullptr || !(zone_.contact.friction || zone_.contact.wear) || loaded_.empty())
      return "";
    double low = infinity;
    double high = -infinity;
    for (int k = std::max(0, loaded_.front() - 1);
         k <= std::min(count(step_.contact) - 1, loaded_.back() + 1); ++k) {
      if (contact_[k].zone != index_ || contact_[k].penetration < -step_.contact[k].point.spacing)
        continue;
      const double advance = surface_advance(step_, contact_[k], step_.contact[k].point.spacing);
      low = std::min(low, std::isnan(advance) ? -infinity : advance);
      high = std::max(high, advance);
    }
    if (low > high || high - low <= idle * high + 1e-12 * obstacle_->size)
      return "";  // it only swells
    return text("the obstacle of ", name_, " changes with t, but ",
                zone_.contact.friction ? "friction" : "the wear",
                " does not know how it slides; give its shape without "
                "t, and its motion by move and turn");
  }

  /// On a curved obstacle, an approach from afar looks like slip to all points but the first.
  /// Returns that false slip over the elastic indentation, for a zone that was open before the
  /// step.
  double false_slip() const {
    if (obstacle_ == nullptr || !zone_.contact.friction || loaded_.empty()) return 0;
    double approach = infinity;
    double spread = 0;
    double force = 0;
    double area = 0;
    for (const int k : loaded_) {
      const ContactPoint& point = contact_[k];
      const ContactGeometry::Touch& touch = step_.geometry.touches[step_.contact[k].touch];
      approach = std::min(approach,
                          point.normal.dot(point.displacement - touch.origin) - point.penetration);
      if (!touch.faces[step_.contact[k].face].flat())
        spread = std::max(spread, (point.normal - contact_[loaded_[0]].normal).norm() / 2);
      force += point.weight * std::abs(point.pressure);
      area += point.weight;
    }
    return approach * spread * modulus_ *
           (mesh_.dimension() == 3 || step_.model.space().revolved ? std::sqrt(area) : 1) / force;
  }
  static constexpr double most_false_slip = 0.1;

  std::string unbonded() const {
    if (!zone_.contact.cohesive || step_.stage.points || step_.surfaces.has_bonds(index_))
      return "";
    return text("nothing is bonded on ", name_, ", because no point touches at the start",
                zone_.contact.against ? "; a clearance of 0 bridges the distance" : "");
  }

  std::string skipped_wear() const {
    if (!zone_.contact.wear || !step_.surfaces.skips(index_)) return "";
    return text("the contact on ", name_,
                " moves on by most of its length in one step, so the wear is uneven or missed; "
                "take shorter steps");
  }

  /// The mesh keeps its shape, and so its stiffness.
  std::string worn_away() const {
    constexpr double most_worn = 0.05;  // of the mesh
    if (!zone_.contact.wear) return "";
    double volume = 0;
    for (const ContactPoint& point : contact_) {
      const double girth = step_.model.space().girth(point.position);
      if (point.zone == index_ && girth > 0) volume += point.weight * point.wear / girth;
    }
    if (volume <= most_worn * mesh_.measure()) return "";
    return text(
        "the wear on ", name_,
        " is far from small, but the body keeps the stiffness of its mesh; mesh the worn shape");
  }

  std::string abrupt() const {
    return text("on ", name_,
                ", friction takes the approach to the curved surface for slip; let the body start "
                "in touch with it, or prescribe the approach over load steps");
  }

 private:
  /// On a rigid limit, only the forces at the nodes are determined, and not how the Gauss points
  /// share them.
  std::string undetermined(const std::vector<ContactPoint>& means) const {
    constexpr double most_excess = 1.05;
    if (zone_.contact.compliance && !zone_.contact.gap) return "";
    double peak = 0;
    for (const ContactPoint& point : contact_) {
      if (point.zone == index_) peak = std::max(peak, point.pressure);
    }
    double greatest_mean = 0;
    for (const ContactPoint& mean : means) {
      if (mean.zone == index_) greatest_mean = std::max(greatest_mean, mean.pressure);
    }
    if (!(greatest_mean > 0 && peak > most_excess * greatest_mean)) return "";
    return text("the pressure on ", name_, " may oscillate between its Gauss points: its peak is ",
                peak, ", but its mean round a node at most ", greatest_mean,
                "; use nodal quadrature");
  }

  static constexpr double idle = 1e-6;  ///< A smaller share of a quantity counts as none.

  /// `chords` are made when they are first needed.
  std::string missed_in(int f, const DisplacedFacet& facet, std::optional<Chords>& chords) const {
    const Point x = facet.at(deepest_point(*obstacle_, facet.corners));
    const double size = facet_size(mesh_, f);
    if (!obstacle_->holds(x)) {
      if (!swept_over(f, facet, size)) return "";
      return text("a part of the obstacle of ", name_, " has passed between the nodes near ",
                  describe(x), " and lies in the body; refine the mesh there");
    }
    // In a hole, the chord cuts into an obstacle that the curve does not touch.
    if (!chords) chords.emplace(mesh_, zone_.contact.corner_angle);
    std::array<double, 4> centre{};
    centre.fill(1.0 / count(mesh_.facet(f)));
    const double depth = depth_at(*obstacle_, x, mesh_.facet_normal(f), size) +
                         std::min(0.0, chords->offset(f, centre, false).dot(mesh_.facet_normal(f)));
    // The pressure that it would take, in series with the cell.
    const double t = size / modulus_;
    const double pressure =
        (depth - zone_.normal_law(mesh_.facet_centre(f), step_.stage.time).prox(depth, t)) / t;
    if (!(pressure > peak_ / 2 + idle * modulus_)) return "";
    return text("the obstacle of ", name_, " reaches into the body between its nodes, near ",
                describe(x),
                ", and carries no force there; refine the mesh there, or let it adapt");
  }

  /// Whether the obstacle lies behind a facet, in the volume that the facet has swept.
  bool swept_over(int f, const DisplacedFacet& facet, double size) const {
    const Point normal = mesh_.facet_normal(f);
    const Point rest = mesh_.point(mesh_.facet(f)[0]);
    const Pose& pose = obstacle_->pose;
    const double advance = normal.dot(pose.local(facet.corners[0]) - rest);
    if (pose.angle != 0 || advance <= idle * size) return false;
    const Point centre = facet.corners[0] + mesh_.facet_centre(f) - rest;
    const auto hit = obstacle_->descend(centre - advance / 2 * normal, idle * size);
    if (!hit) return false;
    const double depth = normal.dot(centre - hit->point);
    return depth > advance / 4 && depth < advance &&
           (hit->point + depth * normal - centre).norm() < size / 2;
  }

  const Step& step_;
  const std::vector<ContactPoint>& contact_;
  int index_;
  const ContactZone& zone_;
  const Mesh& mesh_;
  const LevelSet* obstacle_;
  std::string name_;
  std::vector<int> loaded_;
  int points_ = 0;
  double peak_ = 0;
  double modulus_ = 1;
};

/// Without an obstacle, a zone meets a rigid wall of its own shape. Two that look at each other
/// from within a cell were surely meant to meet each other.
inline std::string facing_zones_warning(const Step& step) {
  constexpr double opposed = -0.7;
  const auto& touches = step.geometry.touches;
  // Sorted along a direction that no face of a usual mesh is normal to, neighbours are near.
  const Point slant(0.76, 0.55, 0.34);
  std::vector<std::pair<double, int>> order;
  Point mean = Point::Zero();
  for (int k = 0; k < count(touches); ++k) {
    const ContactZone& zone = step.model.zones[touches[k].at.zone];
    if (zone.contact.obstacle || !zone.has_normal_law()) continue;
    order.emplace_back(slant.dot(touches[k].position), k);
    mean += touches[k].faces[0].normal;
  }
  if (mean.norm() > count(order) - 1) return "";  // all look the same way
  std::sort(order.begin(), order.end());
  for (int i = 0; i < count(order); ++i) {
    const ContactGeometry::Touch& a = touches[order[i].second];
    const double reach = a.at.trace.spacing;
    for (int j = i + 1; j < count(order) && order[j].first - order[i].first < reach; ++j) {
      const ContactGeometry::Touch& b = touches[order[j].second];
      const Point between = b.position - a.position;
      if (between.norm() >= reach || a.faces[0].normal.dot(b.faces[0].normal) > opposed ||
          a.at.trace.nodes[0] == b.at.trace.nodes[0])
        continue;
      if (std::min(between.dot(a.faces[0].normal), -between.dot(b.faces[0].normal)) < -1e-6 * reach)
        continue;  // a thin wall
      return text("faces of \"", step.model.zones[a.at.zone].name,
                  "\" look at other contact faces near ", describe(a.position),
                  ", but each meets a rigid wall of its own and no force passes between them. "
                  "Contact between two bodies needs against");
    }
  }
  return "";
}

}  // namespace vhi::detail
