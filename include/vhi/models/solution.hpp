#pragma once

#include <string>
#include <utility>
#include <vector>

#include "vhi/mesh/mesh_data.hpp"
#include "vhi/models/contact.hpp"
#include "vhi/models/medium.hpp"

namespace vhi {

/// The force that one `fix` exerts on the body. In a scalar problem, the inflow is its first entry.
struct Reaction {
  std::string name{};
  Point force = Point::Zero();
};

/// A solver's result, read on the mesh.
class Solution {
 public:
  /// Internal.
  Solution(detail::Medium medium, Result solved)
      : result(std::move(solved)), medium_(std::move(medium)) {}

  Result result;
  int unknowns = 0;                   ///< Without the prescribed ones.
  double time = 1;                    ///< The load time.
  std::vector<ContactPoint> contact;  ///< Zone after zone.
  /// In the order of the calls of `fix`. An unknown that several prescribe counts for the last.
  std::vector<Reaction> reactions;
  std::vector<std::string> warnings;  ///< Reasons to doubt a converged solution.

  bool converged() const { return result.converged(); }
  const Mesh& mesh() const { return medium_.mesh(); }

  /// The displacement of a node. In a scalar problem, the value is its first entry.
  Point value(int node) const {
    detail::require(node >= 0 && node < medium_.space->size(), "there is no node ", node);
    return detail::TracePoint{.nodes = {node}}.value(result.u, medium_.components);
  }

  /// The solution on a cell; for virtual elements, its projection.
  Polynomial polynomial(int cell) const {
    detail::require(cell >= 0 && cell < mesh().cell_count(), "there is no cell ", cell);
    return medium_.polynomial(cell, result.u);
  }

  /// At a cell's centroid. In a scalar problem, the first row is the conductivity times ∇u.
  Tensor stress(int cell) const {
    const Polynomial u = polynomial(cell);
    return medium_.flux(cell, u.gradient(u.centre));
  }

  /// The total force of the foundations on the body.
  Point contact_force() const {
    Point sum = Point::Zero();
    for (const auto& point : contact) sum += point.force();
    return sum;
  }

  /// For the writers: `displacement` and `contact_pressure` at the nodes, `stress` (xx, yy, zz, xy,
  /// yz, xz) and `von_mises` in the cells. In a scalar problem: `u`, and the `flux` −k∇u.
  MeshData data() const {
    const bool elastic = medium_.components > 1;
    const int nodes = mesh().node_count();
    const int cells = mesh().cell_count();
    MeshData data{mesh()};
    Matrix values(elastic ? 3 : 1, nodes);
    for (int e = 0; e < values.size(); ++e)
      values(e) = value(e / static_cast<int>(values.rows()))[e % values.rows()];
    data.point_data.push_back({elastic ? "displacement" : "u", std::move(values)});
    if (!contact.empty()) data.point_data.push_back({"contact_pressure", nodal_pressure()});

    Matrix flux(elastic ? 6 : 3, cells);
    Matrix equivalent(1, cells);
    detail::for_chunks(cells, medium_.linear() ? detail::chunk_count(cells) : 1,
                       [&](detail::Chunk chunk) {
                         for (int c = chunk.begin; c < chunk.end; ++c) {
                           const Tensor s = stress(c);
                           for (int a = 0; a < 3; ++a) {
                             flux(a, c) = elastic ? s(a, a) : -s(0, a);
                             if (elastic) flux(a + 3, c) = s(a, (a + 1) % 3);
                           }
                           equivalent(0, c) = von_mises(s);
                         }
                       });
    data.cell_data.push_back({elastic ? "stress" : "flux", std::move(flux)});
    if (elastic) data.cell_data.push_back({"von_mises", std::move(equivalent)});
    return data;
  }

  /// Internal.
  const detail::Medium& medium() const { return medium_; }

 private:
  Matrix nodal_pressure() const {
    Matrix pressure = Matrix::Zero(1, mesh().node_count());
    for (const auto& point : contact) {
      if (point.node >= 0 && point.node < mesh().node_count())
        pressure(0, point.node) += point.pressure;
    }
    return pressure;
  }

  detail::Medium medium_;
};

}  // namespace vhi
