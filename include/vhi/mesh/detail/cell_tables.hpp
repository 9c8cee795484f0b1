#pragma once

#include <array>
#include <cassert>
#include <span>

#include "vhi/mesh/cell.hpp"

namespace vhi::detail {

/// How the corners of a cell with a fixed number of them are joined. Its base is counter-clockwise
/// as seen from its top. Edges are in the order of VTK's and Abaqus's mid-side nodes.
struct CellTable {
  int corners;
  int edge_count;
  std::array<std::array<int, 2>, 12> edges;
  int face_count = 0;
  std::array<std::array<int, 4>, 6>
      faces{};                    ///< Counter-clockwise from outside. -1 ends a triangle.
  std::array<int, 8> mirrored{};  ///< The order that turns it inside out.

  std::span<const int> face(int k) const {
    return std::span(faces[k]).first(faces[k][3] < 0 ? 3 : 4);
  }
};

inline const CellTable& table_of(CellType type) {
  static constexpr CellTable triangle{3, 3, {{{0, 1}, {1, 2}, {2, 0}}}};
  static constexpr CellTable quadrilateral{4, 4, {{{0, 1}, {1, 2}, {2, 3}, {3, 0}}}};
  static constexpr CellTable tetrahedron{
      .corners = 4,
      .edge_count = 6,
      .edges = {{{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}},
      .face_count = 4,
      .faces = {{{1, 2, 3, -1}, {0, 3, 2, -1}, {0, 1, 3, -1}, {0, 2, 1, -1}}},
      .mirrored = {0, 1, 3, 2}};
  static constexpr CellTable hexahedron{
      .corners = 8,
      .edge_count = 12,
      .edges = {{{0, 1},
                 {1, 2},
                 {2, 3},
                 {3, 0},
                 {4, 5},
                 {5, 6},
                 {6, 7},
                 {7, 4},
                 {0, 4},
                 {1, 5},
                 {2, 6},
                 {3, 7}}},
      .face_count = 6,
      .faces =
          {{{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}},
      .mirrored = {0, 3, 2, 1, 4, 7, 6, 5}};
  static constexpr CellTable prism{
      .corners = 6,
      .edge_count = 9,
      .edges = {{{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5}}},
      .face_count = 5,
      .faces = {{{0, 2, 1, -1}, {3, 4, 5, -1}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
      .mirrored = {0, 2, 1, 3, 5, 4}};
  static constexpr CellTable pyramid{
      .corners = 5,
      .edge_count = 8,
      .edges = {{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 4}, {1, 4}, {2, 4}, {3, 4}}},
      .face_count = 5,
      .faces = {{{0, 3, 2, 1}, {0, 1, 4, -1}, {1, 2, 4, -1}, {2, 3, 4, -1}, {3, 0, 4, -1}}},
      .mirrored = {0, 3, 2, 1, 4}};
  static constexpr std::array<const CellTable*, 8> tables{
      &triangle, &quadrilateral, nullptr, &tetrahedron, &hexahedron, &prism, &pyramid, nullptr};
  assert(tables[static_cast<int>(type)] != nullptr);
  return *tables[static_cast<int>(type)];
}

/// The type of a cell that is given by its corners alone. In 3D, `polyhedron` means that none fits.
inline CellType type_by_corners(int dimension, int corners) {
  if (dimension == 2)
    return corners == 3   ? CellType::triangle
           : corners == 4 ? CellType::quadrilateral
                          : CellType::polygon;
  switch (corners) {
    case 4:
      return CellType::tetrahedron;
    case 5:
      return CellType::pyramid;
    case 6:
      return CellType::prism;
    case 8:
      return CellType::hexahedron;
    default:
      return CellType::polyhedron;
  }
}

}  // namespace vhi::detail
