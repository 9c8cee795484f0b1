#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/contact/detail/geometry/traces.hpp"
#include "vhi/mesh/detail/edge_table.hpp"
#include "vhi/models/detail/physics/medium.hpp"
#include "vhi/models/detail/results/recovery.hpp"
#include "vhi/models/solution.hpp"

namespace vhi {
namespace detail {

inline void add_stress_arrays(const std::vector<Tensor>& stresses, std::vector<DataArray>& arrays) {
  Matrix components(6, stresses.size());
  Matrix equivalent(1, stresses.size());
  parallel_for(count(stresses), [&](int k) {
    for (int a = 0; a < 3; ++a) {
      components(a, k) = stresses[k](a, a);
      components(a + 3, k) = stresses[k](a, (a + 1) % 3);
    }
    equivalent(0, k) = von_mises(stresses[k]);
  });
  arrays.push_back({"stress", std::move(components)});
  arrays.push_back({"von_mises", std::move(equivalent)});
}

/// In a cell of order 2, the recovered stress is linear along an edge.
inline void add_edge_stresses(const EdgeTable& edges, std::vector<Tensor>& stresses) {
  edges.for_each([&](int a, int b) {
    Tensor mean = shifted(stresses[a], 0.5, 0);
    add_scaled(mean, 0.5, stresses[b]);
    stresses.push_back(mean);
  });
}

/// A node with several points, at an edge or between zones, shows the one with the most pressure.
inline void add_contact_arrays(const std::vector<ContactPoint>& contact, int nodes,
                               std::vector<DataArray>& arrays) {
  Matrix pressure = Matrix::Zero(1, nodes);
  Matrix state = Matrix::Zero(1, nodes);
  for (const ContactPoint& point : contact) {
    if (point.node < 0 || point.node >= nodes || point.state == ContactState::open) continue;
    if (std::abs(point.pressure) < std::abs(pressure(0, point.node))) continue;
    pressure(0, point.node) = point.pressure;
    state(0, point.node) = static_cast<int>(point.state);
  }
  arrays.push_back({"contact_pressure", std::move(pressure)});
  arrays.push_back({"contact_state", std::move(state)});
}

/// A node with several points shows the greatest value.
inline DataArray ageing_array(const char* name, double ContactPoint::* member,
                              const std::vector<ContactPoint>& contact, int nodes) {
  Matrix values = Matrix::Zero(1, nodes);
  for (const ContactPoint& point : contact) {
    if (point.node >= 0 && point.node < nodes)
      values(0, point.node) = std::max(values(0, point.node), point.*member);
  }
  return {name, std::move(values)};
}

}  // namespace detail

VHI_INLINE std::vector<Tensor> Solution::nodal_stress() const {
  return detail::recover_stresses(*data_, result.u, creep_.get()).at_nodes;
}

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
  return data_->state(cell, result.u, creep_.get()).flux;
}

VHI_INLINE Point Solution::contact_force() const {
  using detail::operator+=;
  Point sum = Point::Zero();
  for (const auto& point : contact) sum += point.force();
  return sum;
}

VHI_INLINE MeshData Solution::data() const {
  const bool elastic = data_->components > 1;
  std::optional<detail::EdgeTable> edges;
  if (data_->space->mapped() != nullptr && data_->space->order() == 2)
    edges.emplace(detail::topology_of(mesh()));
  const int nodes = mesh().node_count() + (edges ? edges->size() : 0);
  const int cells = mesh().cell_count();
  MeshData data{mesh()};
  Matrix values(elastic ? 3 : 1, nodes);
  for (int e = 0; e < values.size(); ++e)
    values(e) = value(e / static_cast<int>(values.rows()))[e % values.rows()];
  data.point_data.push_back({elastic ? "displacement" : "u", std::move(values)});
  std::vector<ContactPoint> shown = gauss_means_;
  shown.insert(shown.end(), contact.begin(), contact.end());
  if (!shown.empty()) detail::add_contact_arrays(shown, nodes, data.point_data);
  if (ageing_) {
    data.point_data.push_back(detail::ageing_array("damage", &ContactPoint::damage, shown, nodes));
    data.point_data.push_back(detail::ageing_array("wear", &ContactPoint::wear, shown, nodes));
  }
  if (elastic && velocity.size() > 0) {
    Matrix rates = Matrix::Zero(3, nodes);
    for (int i = 0; i < nodes * data_->components; ++i)
      rates(i % data_->components, i / data_->components) = velocity[i];
    data.point_data.push_back({"velocity", std::move(rates)});
  }
  if (elastic) {
    detail::Stresses stresses = detail::recover_stresses(*data_, result.u, creep_.get());
    if (edges) detail::add_edge_stresses(*edges, stresses.at_nodes);
    detail::add_stress_arrays(stresses.at_nodes, data.point_data);
    detail::add_stress_arrays(stresses.in_cells, data.cell_data);
    return data;
  }
  Matrix flux(3, cells);
  data_->for_states(result.u, [&](int c, const detail::CellState& at) {
    for (int a = 0; a < 3; ++a) flux(a, c) = -at.flux(0, a);
  });
  data.cell_data.push_back({"flux", std::move(flux)});
  return data;
}

}  // namespace vhi
