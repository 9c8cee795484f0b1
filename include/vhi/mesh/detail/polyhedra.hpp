#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "vhi/core/detail/message.hpp"
#include "vhi/detail/lists.hpp"
#include "vhi/mesh/detail/short_sort.hpp"

namespace vhi::detail {

/// The most corners that a polygon or a polyhedron may have.
inline constexpr int most_corners = 1000;

/// The faces of those cells that are polyhedra.
struct Polyhedra {
  Lists faces;
  std::vector<int> first{0};  ///< Each cell's first face. It may end after the last polyhedron.

  int face_count(int cell) const {
    return cell + 1 < count(first) ? first[cell + 1] - first[cell] : 0;
  }
  std::span<const int> face(int cell, int k) const { return faces[first[cell] + k]; }

  /// Cells must come in their order.
  void add_face(int cell, std::span<const int> nodes) {
    first.resize(cell + 2, faces.size());
    faces.add(nodes);
    first.back() = faces.size();
  }
};

/// Appends a polyhedron to a list of cells. One with four corners is a tetrahedron.
inline void add_polyhedron(const Lists& faces, Lists& cells, Polyhedra& polyhedra) {
  std::vector<int> corners(faces.items.begin(), faces.items.end());
  sort_unique(corners);
  require(faces.size() >= 4 && count(corners) <= most_corners && faces.size() <= 2 * most_corners,
          "cell ", cells.size(), " has ", faces.size(), " faces and ", corners.size(),
          " corners, but a polyhedron has at least 4 faces and at most ", most_corners, " corners");
  const bool tetrahedron = count(corners) == 4 && faces.size() == 4;
  for (int k = 0; k < faces.size() && !tetrahedron; ++k) polyhedra.add_face(cells.size(), faces[k]);
  cells.add(corners);
}

/// Makes the faces of a polyhedron agree in their sense. Returns false unless they form one closed
/// surface with two sides.
inline bool align_faces(Polyhedra& polyhedra, int cell) {
  const int size = polyhedra.face_count(cell);
  std::vector<std::array<int, 4>>
      uses;  // an edge's ends, its face, and whether that runs downwards
  for (int k = 0; k < size; ++k) {
    const auto ring = polyhedra.face(cell, k);
    if (ring.size() < 3) return false;
    for (int i = 0, a = ring.back(); i < count(ring); a = ring[i++])
      uses.push_back({std::min(a, ring[i]), std::max(a, ring[i]), k, a > ring[i] ? 1 : 0});
  }
  short_sort(uses);
  const auto same_edge = [&](int i, int j) {
    return j < count(uses) && uses[i][0] == uses[j][0] && uses[i][1] == uses[j][1];
  };
  DisjointSets senses(2 * size);  // 2k is face k as it is, and 2k + 1 reversed
  for (int i = 0; i < count(uses); i += 2) {
    if (!same_edge(i, i + 1) || same_edge(i, i + 2) || uses[i][2] == uses[i + 1][2]) return false;
    const int clash = uses[i][3] == uses[i + 1][3] ? 1 : 0;
    senses.join(2 * uses[i][2], 2 * uses[i + 1][2] + clash);
    senses.join(2 * uses[i][2] + 1, 2 * uses[i + 1][2] + 1 - clash);
  }
  for (int k = 0; k < size; ++k) {
    if ((senses.root(2 * k) == 0) == (senses.root(2 * k + 1) == 0)) return false;
    if (senses.root(2 * k) != 0)
      std::ranges::reverse(polyhedra.faces.edit(polyhedra.first[cell] + k));
  }
  return true;
}

}  // namespace vhi::detail
