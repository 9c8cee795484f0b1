#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/mesh/detail/topology.hpp"

#include "vhi/core/detail/message.hpp"
#include "vhi/detail/parallel.hpp"

namespace vhi::detail {

VHI_INLINE Topology::Topology(int space_dimension, std::vector<Point> coordinates, Lists cell_nodes,
                              Polyhedra faces, Bends curves)
    : dimension(space_dimension),
      points(std::move(coordinates)),
      cells(std::move(cell_nodes)),
      polyhedra(std::move(faces)),
      bends(std::move(curves)) {
  require(dimension == 2 || dimension == 3, "a mesh has dimension 2 or 3, not ", dimension);
  require(cells.size() > 0, "the mesh has no cells");
  parallel_for(count(points), [&](int i) {
    require(std::isfinite(points[i].sum()), "node ", i,
            " has a coordinate that is NaN or infinite");
    require(dimension == 3 || points[i].z() == 0, "node ", i,
            " of a 2D mesh has z = ", points[i].z());
  });
  for (const auto& [edge, offset] : bends.offsets()) {
    require(std::isfinite(offset.sum()) && (dimension == 3 || offset.z() == 0),
            "the middle of the edge from node ", edge.first, " to ", edge.second,
            " is not finite, or not in the mesh's plane");
  }
  parallel_for(cells.size(), [&](int c) { check_and_orient(c); });
  cells_at = invert(cells.size(), count(points), [&](int c) { return cells[c]; });
}

VHI_INLINE double Topology::measure(int cell) const {
  if (dimension == 2 || type(cell) == CellType::tetrahedron) return shape(cell).signed_measure();
  double sum = 0;
  for_tetrahedra(cell, [&](const Tetrahedron& /*part*/, double volume) { sum += volume; });
  return sum;
}

VHI_INLINE Point Topology::centroid(int cell) const {
  if (dimension == 2 || is_simplex(cell)) return shape(cell).centroid();
  const Point& origin = points[cells[cell][0]];
  Point moment = Point::Zero();
  double sum = 0;
  for_tetrahedra(cell, [&](const Tetrahedron& x, double volume) {
    for (const Point& corner : x) moment += volume / 4 * (corner - origin);
    sum += volume;
  });
  return origin + moment / sum;
}

VHI_INLINE void Topology::for_edges(int cell, FunctionRef<void(int, int)> visit) const {
  const auto v = cells[cell];
  if (dimension == 2) {
    for (int k = 0; k < count(v); ++k) visit(v[k], v[(k + 1) % count(v)]);
  } else if (type(cell) != CellType::polyhedron) {
    const CellTable& table = table_of(type(cell));
    for (int k = 0; k < table.edge_count; ++k) visit(v[table.edges[k][0]], v[table.edges[k][1]]);
  }
  for (int k = 0; k < polyhedra.face_count(cell); ++k) {
    const auto ring = polyhedra.face(cell, k);
    for (int i = 0, a = ring.back(); i < count(ring); a = ring[i++]) {
      if (a < ring[i]) visit(a, ring[i]);
    }
  }
}

VHI_INLINE void Topology::for_tetrahedra(
    int cell, FunctionRef<void(const Tetrahedron&, double)> visit) const {
  const auto offer = [&](const Tetrahedron& x) {
    visit(x, cross(x[1] - x[0], x[2] - x[0]).dot(x[3] - x[0]) / 6);
  };
  const Shape x = shape(cell);
  if (type(cell) == CellType::tetrahedron) {
    offer({x[0], x[1], x[2], x[3]});
    return;
  }
  const Point centre = x.vertex_mean();
  for (int side = 0; side < side_count(cell); ++side) {
    const Ring ring = corners({cell, side});
    const Shape face{3, points, ring};
    if (ring.size() == 3) {
      offer({centre, face[0], face[1], face[2]});
      continue;
    }
    const Point middle = face.vertex_mean();
    for (int k = 0; k < face.size(); ++k) offer({centre, middle, face[k], face[k + 1]});
  }
}

VHI_INLINE std::vector<Facet> Topology::facets(bool boundary_only) const {
  std::vector<std::vector<Facet>> parts(chunk_count(count(points)));
  for_chunks(count(points), count(parts), [&](Chunk chunk) {
    std::vector<Facet> found;
    std::vector<Keyed> star;
    for (int node = chunk.begin; node < chunk.end; ++node) {
      facets_from(node, star);
      for (int k = 0; k < count(star); ++k) {
        Facet f = star[k].facet;
        if (k + 1 < count(star) && star[k + 1].key == star[k].key) {
          const Facet& other = star[++k].facet;
          if (star[k].parity == star[k - 1].parity ||
              (k + 1 < count(star) && star[k + 1].key == star[k].key)) {
            fail("cells ", f.cell, " and ", other.cell, " overlap near ", describe(points[node]),
                 ": one of them is inverted or repeated");
          }
          f.neighbour = other.cell;
        }
        if (!boundary_only || f.neighbour < 0) found.push_back(f);
      }
    }
    parts[chunk.index] = std::move(found);
  });
  for (int k = 1; k < count(parts); ++k)
    parts[0].insert(parts[0].end(), parts[k].begin(), parts[k].end());
  return std::move(parts[0]);
}

VHI_INLINE void Topology::facets_from(int node, std::vector<Keyed>& star) const {
  star.clear();
  for (const int cell : cells_at[node]) {
    const int sides = side_count(cell);
    if (dimension == 2) {  // only the two edges at the node can qualify
      const auto v = cells[cell];
      const int after = static_cast<int>(std::ranges::find(v, node) - v.begin());
      const int before = (after == 0 ? sides : after) - 1;
      const int next = v[after + 1 == sides ? 0 : after + 1];
      if (v[before] > node) star.push_back({{node, v[before], -1, -1}, {cell, before}, false});
      if (next > node) star.push_back({{node, next, -1, -1}, {cell, after}, true});
      continue;
    }
    for (int side = 0; side < sides; ++side) {
      const Ring ring = corners({cell, side});
      const int at = static_cast<int>(std::min_element(ring.begin(), ring.end()) - ring.begin());
      if (ring[at] != node) continue;
      const int last = ring.size() - 1;
      const bool parity = ring[at == last ? 0 : at + 1] < ring[at == 0 ? last : at - 1];
      star.push_back({facet_key(ring), {cell, side}, parity});
    }
  }
  std::sort(star.begin(), star.end(), [](const Keyed& a, const Keyed& b) {
    for (int k = 1; k < count(a.key); ++k) {
      if (a.key[k] != b.key[k]) return a.key[k] < b.key[k];
    }
    return a.facet.cell < b.facet.cell;
  });
}

VHI_INLINE void Topology::check_and_orient(int c) {
  check_corners(c);
  const Shape x = shape(c);
  const double size = measure(c);
  const double h = x.diameter();
  if (dimension == 2 && x.size() > 3 && !x.is_simple()) {
    fail("cell ", c, " near ", describe(x[0]),
         " is degenerate: its boundary touches or crosses itself");
  }
  if (!(std::abs(size) > 1e-14 * h * h * (dimension == 3 ? h : 1))) {
    fail("cell ", c, " near ", describe(x[0]), " is degenerate: it has no ",
         dimension == 3 ? "volume" : "area");
  }
  if (size < 0) mirror(c);
}

VHI_INLINE void Topology::check_corners(int c) {
  const auto nodes = cells[c];
  const int size = count(nodes);
  const bool by_faces = polyhedra.face_count(c) > 0;
  if (dimension == 3 ? !by_faces && type(c) == CellType::polyhedron
                     : size < 3 || size > most_corners) {
    fail("cell ", c, " has ", size, " nodes, but a ",
         dimension == 3 ? "tetrahedron has 4, a pyramid 5, a prism 6 and a hexahedron 8"
                        : "polygon has 3 to 1000");
  }
  for (const int node : nodes) {
    require(node >= 0 && node < count(points), "cell ", c, " names node ", node, ", but there are ",
            points.size());
    require(dimension == 2 || size == 4 || by_faces || std::ranges::count(nodes, node) == 1,
            "cell ", c, " is degenerate: it names node ", node, " twice");
  }
  if (by_faces && (size <= 4 || !align_faces(polyhedra, c)))
    fail("cell ", c, " near ", describe(points[nodes[0]]),
         " is no polyhedron: its faces must form one closed surface, with two at each edge");
}

VHI_INLINE void Topology::mirror(int c) {
  const auto nodes = cells.edit(c);
  if (dimension == 2) {
    std::reverse(nodes.begin() + 1, nodes.end());
  } else if (type(c) != CellType::polyhedron) {
    std::array<int, 8> old{};
    std::ranges::copy(nodes, old.begin());
    for (int k = 0; k < count(nodes); ++k) nodes[k] = old[table_of(type(c)).mirrored[k]];
  }
  for (int k = 0; k < polyhedra.face_count(c); ++k)
    std::ranges::reverse(polyhedra.faces.edit(polyhedra.first[c] + k));
}

}  // namespace vhi::detail
