#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "vhi/contact/conditions.hpp"
#include "vhi/core/problem.hpp"
#include "vhi/core/result.hpp"
#include "vhi/diagnostics/audit.hpp"
#include "vhi/mesh/mesh_data.hpp"
#include "vhi/models/material.hpp"
#include "vhi/spaces/p1.hpp"
#include "vhi/time/energy.hpp"

namespace vhi {
namespace detail {
class Medium;
struct Creep;
struct InterfaceState;
}  // namespace detail

/// The force that one `fix`, or a held rotation, exerts on the body. In a scalar problem, the
/// inflow is its first entry.
struct Reaction {
  std::string name{};            ///< That of the selection.
  Point force = Point::Zero();   ///< The sum over the unknowns that it prescribes.
  Point moment = Point::Zero();  ///< About the origin. Zero in axisymmetry and in a scalar problem.
};

/// A solver's result, read on the mesh. Check `converged` and `warnings` before you use it.
///
/// \dontinclude hertz.cpp
/// \skipline cylinder.solve()
/// \skip vhi::Curve computed
/// \until << '\n';
class Solution {
 public:
  Result result;     ///< The status, and u with the components of each node in turn.
  int unknowns = 0;  ///< Without the prescribed ones.
  double time = 1;   ///< The load time.
  std::vector<ContactPoint> contact;  ///< Zone after zone.
  /// In the order of the calls of `fix`. An unknown that several prescribe counts for the last.
  /// Then comes "hold_rotation" for each piece whose rotation is held, by you or by the library.
  std::vector<Reaction> reactions;
  std::vector<std::string> warnings;  ///< Reasons to doubt a converged solution.
  std::vector<ZoneResult> zones;      ///< In the order in which they were added.
  Energy energy;                      ///< What is stored now, and the totals of the steps so far.
  std::vector<double> jumps;  ///< The ends of the steps so far in which `result.jumped` was set.
  /// The rate of `result.u`. Empty if t is only a load parameter.
  Vector velocity;
  /// For each of `warnings`, a name that never changes. docs/troubleshooting.md lists them.
  std::vector<std::string> warning_codes;
  Audit audit;  ///< Of the last step that was solved. `Model::solution` makes none.

  /// Whether the status is `Status::converged`.
  bool converged() const { return result.converged(); }
  /// The model's mesh, without the displacement.
  const Mesh& mesh() const;

  /// The displacement of a node. In a scalar problem, the value is its first entry. Throws unless
  /// the space has this node.
  Point value(int node) const;

  /// The solution on a cell; for virtual and `Lagrange` elements, its projection. Throws if there
  /// is no such cell.
  Polynomial polynomial(int cell) const;

  /// The stress at a cell's centroid, positive in tension. In a scalar problem, the first row is
  /// the conductivity times ∇u. Throws if there is no such cell.
  Tensor stress(int cell) const;

  /// At each node of the mesh: the mean of what its cells give there. Materials are
  /// not mixed; between two, it is that of the one with the greater von Mises stress.
  std::vector<Tensor> nodal_stress() const;

  /// The total force on all zones.
  Point contact_force() const;

  /// For the writers. At the nodes: `displacement`, `contact_pressure` and `contact_state` (0 open,
  /// 1 stick, 2 slip), and where they have a meaning `velocity`, `damage` and `wear`. At the nodes
  /// and in the cells: `stress` (xx, yy, zz, xy, yz, xz) and `von_mises`. In a scalar problem: `u`,
  /// and in the cells the `flux` −k∇u. The point data of `Lagrange` elements have their order.
  MeshData data() const;

 private:
  friend struct detail::Access;

  Solution(std::shared_ptr<const detail::Medium> medium, Result solved)
      : result(std::move(solved)), data_(std::move(medium)) {}

  std::shared_ptr<const detail::Medium> data_;
  std::shared_ptr<const detail::InterfaceState> interfaces_;
  std::vector<ContactPoint> gauss_means_;  ///< The results at Gauss points, as the nodes show them.
  std::shared_ptr<const detail::Creep> creep_;  ///< Null if the stress depends on u alone.
  bool ageing_ = false;                         ///< A zone has a cohesive law or wear.
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/models/detail/solution_impl.hpp"
#endif
