#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "vhi/mesh/detail/edge_table.hpp"
#include "vhi/mesh/detail/select.hpp"
#include "vhi/mesh/join.hpp"

namespace vhi {

namespace detail {

/// The cells of several meshes, with the curved edges that they know.
inline Topology joined_topology(const std::vector<NamedMesh>& bodies) {
  std::vector<Point> points;
  Lists cells;
  Polyhedra polyhedra;
  Bends bends;
  bends.complete =
      std::ranges::all_of(bodies, [](const NamedMesh& body) { return body.mesh.order() == 2; });
  for (const NamedMesh& body : bodies) {
    const Topology& own = topology_of(body.mesh);
    const int first = count(points);
    const auto add = [first](std::span<const int> nodes, Lists& to) {
      std::vector<int> shifted(nodes.begin(), nodes.end());
      for (int& node : shifted) node += first;
      to.add(shifted);
    };
    points.insert(points.end(), own.points.begin(), own.points.end());
    for (int c = 0; c < own.cells.size(); ++c) {
      Lists faces;
      for (int k = 0; k < own.polyhedra.face_count(c); ++k) add(own.polyhedra.face(c, k), faces);
      if (faces.size() > 0) {
        add_polyhedron(faces, cells, polyhedra);
      } else {
        add(own.cells[c], cells);
      }
    }
    for (const auto& [ends, offset] : own.bends.offsets())
      bends.set(first + ends.first, first + ends.second, offset);
    if (own.bends.complete && !bends.complete)
      EdgeTable(own).for_each(
          [&](int a, int b) { bends.set(first + a, first + b, own.bends.of(a, b)); });
  }
  return {bodies.front().mesh.dimension(), std::move(points), std::move(cells),
          std::move(polyhedra), std::move(bends)};
}

inline void add_joined_groups(const NamedMesh& body, int first_node, int first_cell, Mesh& whole) {
  const int d = whole.dimension();
  Group cells{body.name, d, std::vector<int>(body.mesh.cell_count())};
  std::iota(cells.members.begin(), cells.members.end(), first_cell);
  whole.add_group(std::move(cells));
  for (Group group : body.mesh.groups()) {
    group.name = body.name + "." + label(group);
    group.tag = -1;
    for (std::string& alias : group.aliases) alias.insert(0, body.name + ".");
    for (auto& [a, b] : group.edges) {
      a += first_node;
      b += first_node;
    }
    for (int& member : group.members) {
      if (group.dimension != d - 1) {
        member += group.dimension == d ? first_cell : first_node;
        continue;
      }
      std::vector<int> corners(body.mesh.facet(member).begin(), body.mesh.facet(member).end());
      for (int& corner : corners) corner += first_node;
      member = whole.facet_number(corners);
    }
    whole.add_group(std::move(group));
  }
}

}  // namespace detail

VHI_INLINE Mesh join(const std::vector<NamedMesh>& bodies) {
  detail::require(!bodies.empty(), "there is no mesh to join");
  for (const NamedMesh& body : bodies) {
    detail::require(
        !body.name.empty() && std::ranges::count(bodies, body.name, &NamedMesh::name) == 1,
        "each mesh to join needs a name of its own, which \"", body.name, "\" is not");
    detail::require(body.mesh.dimension() == bodies.front().mesh.dimension(), "the meshes \"",
                    bodies.front().name, "\" and \"", body.name, "\" differ in dimension");
  }
  Mesh whole = detail::Access::make<Mesh>(detail::joined_topology(bodies));
  int first_node = 0;
  int first_cell = 0;
  for (const NamedMesh& body : bodies) {
    detail::add_joined_groups(body, first_node, first_cell, whole);
    first_node += body.mesh.node_count();
    first_cell += body.mesh.cell_count();
  }
  return whole;
}

}  // namespace vhi
