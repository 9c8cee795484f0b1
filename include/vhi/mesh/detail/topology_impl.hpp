#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

#include "vhi/mesh/detail/topology.hpp"

#include "vhi/core/detail/message.hpp"
#include "vhi/detail/parallel.hpp"

namespace vhi::detail {

VHI_INLINE Topology::Topology(int space_dimension, std::vector<Point> coordinates, Lists cell_nodes)
    : dimension(space_dimension), points(std::move(coordinates)), cells(std::move(cell_nodes)) {
  require(dimension == 2 || dimension == 3, "a mesh has dimension 2 or 3, not ", dimension);
  require(cells.size() > 0, "the mesh has no cells");
  parallel_for(count(points), [&](int i) {
    require(std::isfinite(points[i].sum()), "node ", i,
            " has a coordinate that is NaN or infinite");
    require(dimension == 3 || points[i].z() == 0, "node ", i,
            " of a 2D mesh has z = ", points[i].z());
  });
  parallel_for(cells.size(), [&](int c) { check_and_orient(c); });
  cells_at = invert(cells.size(), count(points), [&](int c) { return cells[c]; });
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
          if (f.parity() == other.parity() ||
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
    for (int k = 0; k < count(cells[cell]); ++k) {
      const Facet f = facet(cell, k);
      const auto sorted = f.sorted();
      if (sorted[0] != node) continue;
      star.push_back({(std::int64_t{sorted[1]} << 32) + sorted[2], f});
    }
  }
  std::sort(star.begin(), star.end(), [](const Keyed& a, const Keyed& b) {
    return std::tie(a.key, a.facet.cell) < std::tie(b.key, b.facet.cell);
  });
}

VHI_INLINE void Topology::check_and_orient(int c) {
  constexpr int most_corners = 1000;
  const auto nodes = cells.edit(c);
  const int size = count(nodes);
  if (dimension == 3 ? size != 4 : size < 3 || size > most_corners) {
    fail("cell ", c, " has ", size, " nodes, but a ",
         dimension == 3 ? "tetrahedron has 4" : "polygon has 3 to 1000");
  }
  for (const int node : nodes) {
    require(node >= 0 && node < count(points), "cell ", c, " names node ", node, ", but there are ",
            points.size());
  }
  const Shape x = shape(c);
  const double measure = x.signed_measure();
  const double h = x.diameter();
  if (size > dimension + 1 && !x.is_simple()) {
    fail("cell ", c, " near ", describe(x[0]),
         " is degenerate: its boundary touches or crosses itself");
  }
  if (!(std::abs(measure) > 1e-14 * h * h * (dimension == 3 ? h : 1))) {
    fail("cell ", c, " near ", describe(x[0]), " is degenerate: it has no ",
         dimension == 3 ? "volume" : "area");
  }
  if (measure < 0) std::reverse(nodes.begin() + (dimension == 3 ? 2 : 1), nodes.end());
}

}  // namespace vhi::detail
