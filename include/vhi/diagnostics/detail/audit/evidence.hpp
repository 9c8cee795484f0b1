#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "vhi/contact/detail/zone.hpp"
#include "vhi/core/detail/vectors.hpp"
#include "vhi/detail/lists.hpp"
#include "vhi/mesh/detail/extent.hpp"
#include "vhi/spaces/detail/any_space.hpp"

namespace vhi::detail {

/// All that the audit reads of a step: the mesh, the data and the result.
struct Evidence {
  const AnySpace& space;
  const Lists& bodies;  ///< The nodes of each connected one.
  const std::vector<ContactZone>& zones;
  const std::vector<ContactPoint>& contact;
  const Vector& u;
  const Vector& previous;  ///< The displacement before the step. Empty if there was none.
  double time = 1;
  double accuracy = 0;  ///< The relative error that the solver may have left.
  double modulus = 0;   ///< The greatest at any zone.
  double extent = extent_of(space.mesh());
  /// The displacement that the solver's error is relative to. A body that is unloaded keeps some.
  double reach = std::max({largest(u), largest(previous), 1e-6 * extent});

  int dimension() const { return space.mesh().dimension(); }

  /// A node's part of a vector. An empty vector stands for zero.
  Point at_node(const Vector& v, int node) const {
    Point value = Point::Zero();
    for (int a = 0; v.size() > 0 && a < dimension(); ++a) value[a] = v[node * dimension() + a];
    return value;
  }

  /// How far a zone's law lets its surfaces be from touching where they carry force. Only a rigid
  /// law says that without the result.
  double reach_of_law(int zone) const {
    const Contact& laws = zones[zone].contact;
    const bool yields = laws.compliance || laws.gap || laws.cohesive;
    double greatest = 0;
    for (const ContactPoint& point : contact) {
      if (point.zone != zone) continue;
      const bool acts = point.pressure != 0 || point.penetration > 0;
      // The other surface may have worn as much.
      greatest =
          std::max(greatest, (yields && acts ? std::abs(point.penetration) : 0) + 2 * point.wear);
    }
    return greatest;
  }
};

enum class Check : std::uint8_t { overlap, passage, touch, direction, cone, force, moment, work };
inline constexpr int check_count = 8;

/// The worst place of each check so far.
class Verdicts {
 public:
  struct Verdict {
    bool applies = false;
    double figure = 0;
    double limit = 0;
    Point place = Point::Zero();
    int zone = -1;  ///< Or -1 for a whole body.
  };

  /// Keeps the figure that is greatest beside its limit.
  [[gnu::noinline]] void note(Check check, double figure, double limit, const Point& place,
                              int zone = -1) {
    Verdict& worst = all_[static_cast<int>(check)];
    if (worst.applies && (std::isnan(worst.figure) || figure * worst.limit <= worst.figure * limit))
      return;
    worst = {true, figure, limit, place, zone};
  }

  const Verdict& operator[](Check check) const { return all_[static_cast<int>(check)]; }

 private:
  std::array<Verdict, check_count> all_{};
};

/// The part of a zone's force that fails a check. A node may show the mean of the forces round it,
/// so single points prove little, and their total is judged.
class FaultyForce {
 public:
  void add(double force, const Point& place) {
    total_ += force;
    if (!(force > greatest_)) return;
    greatest_ = force;
    place_ = place;
  }

  void report(Check check, double limit, int zone, Verdicts& verdicts) const {
    verdicts.note(check, total_, limit, place_, zone);
  }

 private:
  double total_ = 0;
  double greatest_ = 0;
  Point place_ = Point::Zero();
};

}  // namespace vhi::detail
