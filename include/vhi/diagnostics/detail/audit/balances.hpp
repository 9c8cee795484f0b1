#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "vhi/detail/lists.hpp"
#include "vhi/diagnostics/detail/audit/evidence.hpp"
#include "vhi/mesh/detail/geometry.hpp"

namespace vhi::detail {

/// The forces and moments on each body: the loads, the supports, the inertia and the contact.
class BalanceAudit {
 public:
  /// The result does not tell which of a zone's counterparts takes a force, so those count as one
  /// body. So do all bodies of a zone that meets itself, or that has Gauss points.
  BalanceAudit(const Evidence& evidence, std::span<const int> body, int bodies)
      : evidence_(evidence), body_(body), groups_(bodies), sums_(bodies) {
    for (const ContactZone& zone : evidence.zones) {
      bool meets_itself = false;
      for (const int f : zone.opposite_facets) {
        groups_.join(body_of_facet(f), body_of_facet(zone.opposite_facets[0]));
        meets_itself = meets_itself || std::ranges::binary_search(zone.facets, f);
      }
      if (!meets_itself && zone.contact.quadrature == Quadrature::nodal) continue;
      const int first = meets_itself ? zone.opposite_facets[0] : zone.facets[0];
      for (const int f : zone.facets) groups_.join(body_of_facet(f), body_of_facet(first));
    }
  }

  /// A law acts in this node's body, with forces that the result does not list.
  void excuse(int node) { sums_[groups_.root(body_[node])].known = false; }

  /// `external` has all nodal forces but those of the contact. A force below `noise` counts as
  /// none.
  void run(const Vector& external, double noise, Verdicts& verdicts) {
    constexpr double share = 1e-3;  // of the sizes of all forces
    const AnySpace& space = evidence_.space;
    for (int node = 0; node < space.size(); ++node) {
      if (body_[node] >= 0)
        add(body_[node], space.position(node), evidence_.at_node(external, node), 0);
    }
    add_contact();
    for (const Sums& sums : sums_) {
      if (sums.sizes == 0 || !sums.known) continue;
      const double limit = (share + evidence_.accuracy) * sums.sizes + noise;
      const Point centre = (sums.bounds.low + sums.bounds.high) / 2;
      verdicts.note(Check::force, space.revolved ? std::abs(sums.force.y()) : sums.force.norm(),
                    limit, centre);
      if (space.revolved) continue;
      verdicts.note(Check::moment, (sums.moment - cross(centre, sums.force)).norm(),
                    limit * sums.bounds.diagonal() + sums.doubt, centre);
    }
  }

 private:
  struct Sums {
    Point force = Point::Zero();
    Point moment = Point::Zero();  ///< About the origin.
    double sizes = 0;
    double doubt = 0;  ///< Of the moment.
    Bounds bounds{};
    bool known = true;
  };

  int body_of_facet(int f) const { return body_[evidence_.space.mesh().facet(f)[0]]; }

  /// The force may act up to `lever` away from x.
  void add(int body, const Point& x, const Point& force, double lever) {
    Sums& sums = sums_[groups_.root(body)];
    const double size = force.norm();
    sums.force += force;
    sums.moment += cross(x, force);
    sums.sizes += size;
    sums.doubt += lever * size;
    sums.bounds.add(x);
  }

  /// A node may show the force of its facets. The force on a counterpart acts where that has slid
  /// to.
  void add_contact() {
    const Mesh& mesh = evidence_.space.mesh();
    const double travel = 2 * std::numbers::sqrt3 * largest(evidence_.u);
    for (int z = 0; z < count(evidence_.zones); ++z) {
      const ContactZone& zone = evidence_.zones[z];
      double size = 0;
      for (const std::vector<int>* facets : {&zone.facets, &zone.opposite_facets}) {
        for (const int f : *facets)
          size = std::max(size, Shape{mesh.dimension(), mesh.points(), mesh.facet(f)}.diameter());
      }
      for (const ContactPoint& point : evidence_.contact) {
        if (point.zone != z) continue;
        const int body = point.node >= 0 ? body_[point.node] : body_of_facet(zone.facets[0]);
        if (zone.opposite_facets.empty()) {
          add(body, point.position, point.force(), size / 4);
          continue;
        }
        add(body, point.position, point.force(), size + travel);
        add(body_of_facet(zone.opposite_facets[0]), point.position, -point.force(), size + travel);
      }
    }
  }

  const Evidence& evidence_;
  std::span<const int> body_;
  DisjointSets groups_;
  std::vector<Sums> sums_;  ///< For each group, at its root.
};

}  // namespace vhi::detail
