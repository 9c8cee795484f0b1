#pragma once

#include <array>
#include <map>
#include <memory>

#include "vhi/core/types.hpp"

namespace vhi::detail {

struct Pairing;

/// What a point of a contact zone remembers.
struct PointState {
  double secant = 0;  ///< The stiffness that its bond has left; zero if it has none.
  double damage = 0;
  double mixity = 0;            ///< The share of shear in the squared separation.
  double start_gap = 0;         ///< The error of the geometry, which a bond closes.
  Point slide = Point::Zero();  ///< The bond's shear separation.
  double wear = 0;
  double speed = 0;    ///< Of the slip.
  double slipped = 0;  ///< Its length in all steps with friction.
  double wear_per_slip = 0;
  double pressure = 0;
  Point friction = Point::Zero();  ///< The force, without the bond's.
  Point bond_force = Point::Zero();
  double bond_energy = 0;
  double penetration = not_a_number;
  double gap = 0;  ///< Of a rigid contact.
  double clearance = 0;
};

/// The zone, and two numbers that tell the point from its others in all steps.
using PointName = std::array<int, 3>;
using PointStates = std::map<PointName, PointState>;

/// The load time, and the state before the step, from which slip counts.
struct Stage {
  double time = 1;
  double previous_time = 0;
  Vector previous{};  ///< The displacement. Empty in the first step, when nothing has moved yet.
  std::shared_ptr<const Pairing> pairing{};     ///< Of the bodies' surfaces, if there is one yet.
  std::shared_ptr<const PointStates> points{};  ///< Null in the first step.

  /// If t is the time, the velocity is (u − anchor)/span.
  double span = 0;
  Vector anchor{};
  bool settling = false;  ///< The clock stands still, so all friction acts on the velocity.
  bool dynamic = false;
  double least_load = 0;  ///< Loads count as none if no nodal force is greater.

  bool timed() const { return span > 0; }
};

}  // namespace vhi::detail
