#pragma once

#include <utility>

#include "vhi/contact/detail/traces.hpp"
#include "vhi/models/detail/medium.hpp"
#include "vhi/models/solution.hpp"

namespace vhi {

VHI_INLINE const Mesh& Solution::mesh() const {
  return data_->mesh();
}

VHI_INLINE Point Solution::value(int node) const {
  detail::require(node >= 0 && node < data_->space->size(), "there is no node ", node);
  return detail::TracePoint{.nodes = {node}}.value(result.u, data_->components);
}

VHI_INLINE Polynomial Solution::polynomial(int cell) const {
  detail::require(cell >= 0 && cell < mesh().cell_count(), "there is no cell ", cell);
  return data_->polynomial(cell, result.u);
}

VHI_INLINE Tensor Solution::stress(int cell) const {
  detail::require(cell >= 0 && cell < mesh().cell_count(), "there is no cell ", cell);
  return data_->state(cell, result.u).flux;
}

VHI_INLINE Point Solution::contact_force() const {
  Point sum = Point::Zero();
  for (const auto& point : contact) sum += point.force();
  return sum;
}

VHI_INLINE MeshData Solution::data() const {
  const bool elastic = data_->components > 1;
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
  data_->for_states(result.u, [&](int c, const detail::CellState& at) {
    for (int a = 0; a < 3; ++a) {
      flux(a, c) = elastic ? at.flux(a, a) : -at.flux(0, a);
      if (elastic) flux(a + 3, c) = at.flux(a, (a + 1) % 3);
    }
    equivalent(0, c) = von_mises(at.flux);
  });
  data.cell_data.push_back({elastic ? "stress" : "flux", std::move(flux)});
  if (elastic) data.cell_data.push_back({"von_mises", std::move(equivalent)});
  return data;
}

VHI_INLINE Matrix Solution::nodal_pressure() const {
  Matrix pressure = Matrix::Zero(1, mesh().node_count());
  for (const auto& point : contact) {
    if (point.node >= 0 && point.node < mesh().node_count())
      pressure(0, point.node) += point.pressure;
  }
  return pressure;
}

}  // namespace vhi
