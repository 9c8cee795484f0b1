#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "vhi/contact/conditions.hpp"
#include "vhi/core/detail/finite_value.hpp"

namespace vhi::detail {

/// One call of `Elasticity::contact`.
struct ContactZone {
  std::string name;
  std::vector<int> facets;
  std::vector<int> lone_nodes;  ///< Of a group of nodes, those that span no facet.
  Contact contact;
  bool from_nodes = false;  ///< It was given by a group of nodes.

  std::vector<int> opposite_facets{};  ///< Those of `Contact::against`.
  double least_reach =
      0;  ///< Of a tie, as a length. Refinement must not undo what a coarser mesh has tied.

  bool has_normal_law() const {
    return contact.against || contact.obstacle || contact.compliance || contact.gap ||
           contact.bilateral || contact.cohesive;
  }

  Point any_point(const Mesh& mesh) const {
    return facets.empty() ? mesh.point(lone_nodes[0]) : mesh.facet_centre(facets[0]);
  }

  /// Whether the surfaces push where they touch, and only there. Other laws act per area, which a
  /// corner does not have.
  bool is_rigid() const {
    return !(contact.tied || contact.bilateral || contact.compliance || ages());
  }

  bool ages() const { return contact.cohesive || contact.wear; }

  bool has_uniform_normal_law() const {
    return contact.gap.is_constant() && (!contact.compliance || contact.compliance.is_uniform());
  }

  bool moves() const {
    return contact.turn.angle || !contact.move.is_constant() ||
           contact.move(Point::Zero()).norm() != 0;
  }

  void check(int dimension) const {
    const auto need = [&](bool condition, const char* cause) {
      require(condition, "the contact on \"", name, "\" ", cause);
    };
    need(contact.against || !(contact.tied || contact.clearance),
         "needs against, to be tied or to have a clearance");
    need(!contact.against || !contact.obstacle,
         "has both an obstacle and against; give each a zone of its own");
    need(!contact.against || contact.quadrature == Quadrature::nodal,
         "has against, which is integrated exactly and takes no quadrature");
    need(!contact.against || lone_nodes.empty(),
         "has single nodes, but against needs whole facets on both sides");
    need(!contact.tied ||
             !(contact.gap || contact.compliance || contact.bilateral || contact.friction),
         "is tied, which excludes all other laws");
    need(has_normal_law() || contact.friction,
         "has no law: give a gap, a compliance, an obstacle, against, bilateral or friction");
    need(!contact.bilateral || !(contact.gap || contact.compliance),
         "is bilateral, which excludes a gap and a compliance");
    need(contact.corner_angle >= 0 && contact.corner_angle <= 180,
         "needs a corner angle from 0 to 180 degrees");
    need(lone_nodes.empty() || contact.quadrature == Quadrature::nodal,
         "has single nodes, which take nodal quadrature only");
    need(!contact.cohesive ||
             !(contact.gap || contact.compliance || contact.bilateral || contact.tied),
         "is cohesive, which excludes a gap, a compliance, bilateral and tied");
    need(!contact.cohesive || (contact.cohesive.stiffness && contact.cohesive.strength &&
                               contact.cohesive.toughness),
         "needs a stiffness, a strength and a toughness for its cohesive law");
    need(!contact.wear || (has_normal_law() && !contact.bilateral && !contact.tied),
         "has wear, which needs a contact that can open: an obstacle, against, a gap or a "
         "compliance");
    if (!moves()) return;
    need(static_cast<bool>(contact.obstacle), "has no obstacle to move or turn");
    const bool given = !contact.move.is_constant() || contact.move(Point::Zero()).norm() != 0;
    need(!given || contact.move.fits(dimension), "needs a component of move for each dimension");
    const Point& axis = contact.turn.axis;
    need(axis.norm() > 0 && std::isfinite(axis.norm() + contact.turn.about.norm()),
         "needs a finite centre and an axis that is not zero to turn about");
    need(dimension == 3 || (axis.x() == 0 && axis.y() == 0),
         "can turn only about the z axis in 2D");
  }

  ScalarLaw normal_law(const Point& x, double time) const {
    if (contact.bilateral || contact.tied) return bilateral();
    if (!contact.gap) return contact.compliance ? contact.compliance(x, time) : unilateral(0);
    const ScalarLaw limit = unilateral(finite_value(contact.gap, x, time, "the gap"));
    return contact.compliance ? contact.compliance(x, time) + limit : limit;
  }
};

}  // namespace vhi::detail
