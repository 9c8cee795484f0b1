#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "vhi/detail/lists.hpp"
#include "vhi/detail/parallel.hpp"
#include "vhi/diagnostics/detail/audit/evidence.hpp"
#include "vhi/mesh/detail/geometry.hpp"

namespace vhi::detail {

/// The forces and moments on each body: the loads, the supports, the inertia and the contact.
class BalanceAudit {
 public:
  /// The result does not tell which of a zone's counterparts takes a force, so those count as one
  /// body. So do all bodies of a zone that meets itself, or that has Gauss points.
  BalanceAudit(const Evidence& evidence, std::span<const int> body)
      : evidence_(evidence),
        body_(body),
        groups_(evidence.bodies.size()),
        sums_(evidence.bodies.size()) {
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
  void excuse(int node) { sums_of(body_[node]).known = false; }

  /// `external` has all nodal forces but those of the contact. A force below `noise` counts as
  /// none.
  void run(const Vector& external, double noise, Verdicts& verdicts) {
    constexpr double share = 1e-3;  // of the sizes of all forces
    const AnySpace& space = evidence_.space;
    for (int body = 0; body < evidence_.bodies.size(); ++body) add_nodal_forces(body, external);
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

    /// The force may act up to `lever` away from x.
    void add(const Point& x, const Point& added, double lever) {
      const double size = added.norm();
      force += added;
      moment += cross(x, added);
      sizes += size;
      doubt += lever * size;
      bounds.add(x);
    }
  };

  int body_of_facet(int f) const { return body_[evidence_.space.mesh().facet(f)[0]]; }

  Sums& sums_of(int body) { return sums_[groups_.root(body)]; }

  void add_nodal_forces(int body, const Vector& forces) {
    const auto nodes = evidence_.bodies[body];
    std::vector<Sums> parts(chunk_count(count(nodes)));
    for_chunks(count(nodes), count(parts), [&](Chunk chunk) {
      Sums part;
      for (int k = chunk.begin; k < chunk.end; ++k)
        part.add(evidence_.space.position(nodes[k]), evidence_.at_node(forces, nodes[k]), 0);
      parts[chunk.index] = part;
    });
    Sums& sums = sums_of(body);
    for (const Sums& part : parts) {
      sums.force += part.force;
      sums.moment += part.moment;
      sums.sizes += part.sizes;
      sums.bounds.add(part.bounds.low);
      sums.bounds.add(part.bounds.high);
    }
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
          sums_of(body).add(point.position, point.force(), size / 4);
          continue;
        }
        sums_of(body).add(point.position, point.force(), size + travel);
        sums_of(body_of_facet(zone.opposite_facets[0]))
            .add(point.position, -point.force(), size + travel);
      }
    }
  }

  const Evidence& evidence_;
  std::span<const int> body_;
  DisjointSets groups_;
  std::vector<Sums> sums_;  ///< For each group, at its root.
};

}  // namespace vhi::detail
