#pragma once

#include <cstdint>
#include <string_view>

#include "vhi/contact/obstacles.hpp"
#include "vhi/laws/varying.hpp"

namespace vhi {

/// Where a boundary law is imposed.
enum class Quadrature : std::uint8_t {
  nodal,  ///< At the nodes. The sites decouple, and the pressure does not oscillate.
  gauss,  ///< At the Gauss points of each facet.
};

/// The conditions on a contact zone. The penetration is u·ν, or with an obstacle u·n − d.
struct Contact {
  /// The signed distance d to the foundation, positive outside it; n = −∇d/|∇d|. With neither a
  /// compliance nor a gap, the foundation is rigid.
  Field obstacle{};
  Varying<ScalarLaw> compliance{};  ///< ψ_ν: its graph is the pressure against the penetration.
  Field gap{};                      ///< g: the rigid limit of the penetration.
  bool bilateral = false;           ///< Instead of those two: the penetration is zero.
  Varying<Friction> friction{};
  Quadrature quadrature = Quadrature::nodal;
};

enum class ContactState : std::uint8_t { open, stick, slip };

inline std::string_view to_string(ContactState state) {
  return state == ContactState::open ? "open" : state == ContactState::stick ? "stick" : "slip";
}

/// The result at one node or Gauss point of a contact zone.
struct ContactPoint {
  int zone = 0;   ///< In the order in which the zones were added.
  int node = -1;  ///< -1 for a Gauss point.
  Point position = Point::Zero();
  Point normal = Point::Zero();  ///< Out of the body.
  double weight = 0;             ///< The length or area that the point stands for.
  Point displacement = Point::Zero();
  Point slip = Point::Zero();  ///< The tangential displacement in this load step.
  double penetration = 0;
  double pressure = 0;             ///< Positive in compression.
  Point friction = Point::Zero();  ///< The tangential traction on the body.
  ContactState state = ContactState::open;

  /// The force on the body.
  Point force() const { return weight * (friction - pressure * normal); }
};

}  // namespace vhi
