#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "vhi/contact/counterpart.hpp"
#include "vhi/contact/obstacles.hpp"
#include "vhi/laws/varying.hpp"

namespace vhi {

/// Where a boundary law is imposed.
enum class Quadrature : std::uint8_t {
  nodal,  ///< At the nodes. The sites decouple, and the pressure does not oscillate.
  gauss,  ///< At the Gauss points of each facet.
};

/// The rotation of an obstacle. It must be finite.
struct Turn {
  Field angle{};                 ///< In radians and counter-clockwise; a function of t alone.
  Point about = Point(0, 0, 0);  ///< A point of the axis, before `Contact::move`.
  Point axis = Point(0, 0, 1);   ///< Of any length but zero. In 2D it lies along z.
};

/// A bond that rises linearly to its strength, falls linearly to zero, and never heals. Each
/// constant is a function of the position.
///
/// The first three are required. All must be positive and finite, and each toughness must exceed
/// its strength²/(2 × stiffness), or the model throws.
struct Cohesive {
  Field stiffness{};        ///< Traction over separation, in opening and in shear.
  Field strength{};         ///< The greatest traction in opening.
  Field toughness{};        ///< The energy per unit area that breaking takes in opening.
  Field shear_strength{};   ///< Default: `strength`.
  Field shear_toughness{};  ///< Default: `toughness`.

  /// Whether any constant is given.
  explicit operator bool() const {
    return stiffness || strength || toughness || shear_strength || shear_toughness;
  }
};

/// The conditions on a contact zone. The penetration is u·ν, or with an obstacle or a counterpart
/// the depth of the displaced point in it. It is positive into the foundation.
///
/// `Elasticity::contact` throws if there is no law at all, if a member is out of its range, or if
/// members exclude each other. A solve throws if a field is not finite, if the obstacle's function
/// has the wrong sign, or if a prescribed displacement violates the contact. See docs/contact.md
/// and docs/two-bodies.md.
///
/// \dontinclude hertz.cpp
/// \skip vhi::Elasticity cylinder
/// \until cylinder.solve()
struct Contact {
  /// Any function that is positive outside the foundation. Only its zero set counts, which may have
  /// edges and several parts. With neither a compliance nor a gap, the foundation is rigid.
  Field obstacle{};
  Varying<ScalarLaw> compliance{};  ///< ψ_ν: its graph is the pressure against the penetration.
  Field gap{};                      ///< g: the rigid limit of the penetration.
  bool bilateral = false;           ///< Instead of those two: the penetration is zero.
  /// The tangential law, if any. Coulomb friction needs a law in the normal direction too.
  Varying<Friction> friction{};
  /// Where the laws are imposed. It must be nodal with `against`, and on nodes that span no facet.
  Quadrature quadrature = Quadrature::nodal;
  std::string name{};  ///< For results and messages. Default: that of the selection.
  /// The obstacle's translation, a function of t alone. Friction acts on the slip relative to it.
  /// It needs an obstacle, as `turn` does.
  VectorField move{};
  Turn turn{};  ///< Its rotation, before `move`.
  /// Facets whose normals differ by more degrees than this meet in an edge, and each gets its own
  /// constraint there. Others stand for a curve, and share an averaged normal. From 0 to 180.
  double corner_angle = 40;
  /// Instead of an obstacle, a surface of the same mesh; it may be the zone's own. The laws then
  /// act on the jump across the two. With neither a compliance nor a gap, they are rigid. Both
  /// sides need whole facets, and a pair of surfaces takes one zone.
  Counterpart against{};
  /// With `against`, instead of all laws: the surfaces are glued where they touch.
  bool tied = false;
  /// With `against`: replaces the meshed distance at the start. Negative for an interference fit.
  Field clearance{};
  /// Bonds the points that touch at the start. They are rigid in compression, and feel friction
  /// once broken. It excludes `gap`, `compliance`, `bilateral` and `tied`.
  Cohesive cohesive{};
  /// Archard's coefficient: the zone's surface recedes by ∫ wear × pressure × |slip|. Not negative.
  /// It needs steps in time and a contact that can open, and with `against` two separate surfaces.
  Field wear{};
};

/// What a point of a contact zone does.
enum class ContactState : std::uint8_t {
  open,   ///< It does not touch.
  stick,  ///< Friction or a bond holds it.
  slip,   ///< It touches, and neither friction nor a bond holds it.
};

/// "open", "stick" or "slip".
inline std::string_view to_string(ContactState state) {
  return state == ContactState::open ? "open" : state == ContactState::stick ? "stick" : "slip";
}

/// The result at one node or Gauss point of a contact zone. At an edge there is one for each face.
struct ContactPoint {
  int zone = 0;                        ///< In the order in which the zones were added.
  int node = -1;                       ///< -1 for a Gauss point.
  Point position = Point::Zero();      ///< Before the displacement.
  Point normal = Point::Zero();        ///< Out of the body.
  double weight = 0;                   ///< The length or area that the point stands for.
  Point displacement = Point::Zero();  ///< The whole of u, not only this step's.
  /// The tangential motion in this load step, relative to what it meets.
  Point slip = Point::Zero();
  double penetration = 0;          ///< As in `Contact`: negative while there is a distance.
  double pressure = 0;             ///< Positive in compression.
  Point friction = Point::Zero();  ///< The tangential traction on the body.
  ContactState state = ContactState::open;  ///< At the end of the step.
  /// With a cohesive law: the share of the toughness that is spent. It is 1 where no bond ever was.
  double damage = 0;
  double wear = 0;  ///< The depth that is worn away. The penetration counts from the worn surface.

  /// The force on the body.
  Point force() const {
    using detail::operator*, detail::operator-;
    return weight * (friction - pressure * normal);
  }
};

/// Why a zone's greatest pressure is no value to design with.
enum class PeakNote : std::uint8_t {
  none,  ///< No such reason was found.
  /// It lies on a sharp edge, where the true pressure is infinite. It grows as the mesh is refined.
  singular,
  unresolved,  ///< The pressure falls steeply within one facet of either surface.
};

/// "none", "singular" or "unresolved".
inline std::string_view to_string(PeakNote note) {
  return note == PeakNote::none ? "none" : note == PeakNote::singular ? "singular" : "unresolved";
}

/// The totals of one contact zone.
struct ZoneResult {
  std::string name{};           ///< `Contact::name`, or that of the selection.
  Point force = Point::Zero();  ///< On the body.
  double max_pressure = 0;      ///< The greatest of its points, and at least zero.
  /// With `against`: how deep the meshed surfaces lie in each other at the start, where no
  /// clearance replaces that.
  double overlap = 0;
  Point moment = Point::Zero();         ///< Of its force, about the origin. Zero in axisymmetry.
  Point peak_place = Point::Zero();     ///< Where `max_pressure` acts, before the displacement.
  PeakNote peak_note = PeakNote::none;  ///< Whether that pressure is singular or unresolved.
};

}  // namespace vhi
