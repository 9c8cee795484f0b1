#pragma once

#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "vhi/core/detail/memory.hpp"
#include "vhi/detail/parallel.hpp"
#include "vhi/mesh/detail/boxes.hpp"
#include "vhi/mesh/generators.hpp"

namespace vhi {

namespace detail {

/// Repeats a pattern of cells over a grid. Bit a of a corner's code is its offset along axis a.
inline Mesh grid_mesh(int dimension, std::array<int, 3> n, const Point& size, int corners,
                      const std::vector<int>& pattern) {
  for (const int cells : n)
    require(cells > 0, "the number of cells per axis must be positive, not ", cells);
  const int per_box = count(pattern) / corners;
  check_box(size, dimension, 1.0 * n[0] * n[1] * n[2] * per_box, 1.0 * n[0] * n[1] * n[2]);
  const int row = n[0] + 1;
  const int layer = row * (n[1] + 1);
  std::vector<Point> points(dimension == 3 ? layer * (n[2] + 1) : layer);
  parallel_for(count(points), [&](int i) {
    const std::array<int, 3> index{i % row, i % layer / row, i / layer};
    for (int a = 0; a < 3; ++a) points[i][a] = size[a] * (static_cast<double>(index[a]) / n[a]);
  });
  const int boxes = n[0] * n[1] * n[2];
  Lists cells;
  cells.start.resize(boxes * per_box + 1);
  cells.items.resize(static_cast<std::size_t>(boxes) * pattern.size());
  parallel_for(boxes, [&](int b) {
    const int origin = b % n[0] + b / n[0] % n[1] * row + b / (n[0] * n[1]) * layer;
    int* out = cells.items.data() + b * pattern.size();
    for (const int code : pattern)
      *out++ = origin + (code & 1) + (code >> 1 & 1) * row + (code >> 2) * layer;
    for (int c = b * per_box + 1; c <= (b + 1) * per_box; ++c) cells.start[c] = c * corners;
  });
  return with_side_names(
      Access::make<Mesh>(Topology(dimension, std::move(points), std::move(cells))));
}

}  // namespace detail

VHI_INLINE Mesh triangle_mesh(std::array<int, 2> cells, std::array<double, 2> size) {
  return detail::grid_mesh(2, {cells[0], cells[1], 1}, {size[0], size[1], 0}, 3,
                           {0, 1, 3, 0, 3, 2});
}

VHI_INLINE Mesh square_mesh(std::array<int, 2> cells, std::array<double, 2> size) {
  return detail::grid_mesh(2, {cells[0], cells[1], 1}, {size[0], size[1], 0}, 4, {0, 1, 3, 2});
}

VHI_INLINE Mesh tetrahedron_mesh(std::array<int, 3> cells, std::array<double, 3> size) {
  return detail::grid_mesh(
      3, cells, {size[0], size[1], size[2]}, 4,
      {0, 1, 3, 7, 0, 1, 7, 5, 0, 2, 7, 3, 0, 2, 6, 7, 0, 4, 5, 7, 0, 4, 7, 6});
}

VHI_INLINE Mesh hexahedron_mesh(std::array<int, 3> cells, std::array<double, 3> size) {
  return detail::grid_mesh(3, cells, {size[0], size[1], size[2]}, 8, {0, 1, 3, 2, 4, 5, 7, 6});
}

}  // namespace vhi
