#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace vhi {

/// The shape of a cell. The corners of a hexahedron, a prism or a pyramid go round its base, and
/// then round its top in the same way, or to its apex.
enum class CellType : std::uint8_t {
  triangle,       ///< 3 corners, in 2D.
  quadrilateral,  ///< 4 corners, in 2D.
  polygon,        ///< Simple, and convex or not. It has 3 to 1,000 corners.
  tetrahedron,    ///< 4 corners.
  hexahedron,     ///< 8 corners.
  prism,          ///< 6 corners, on a triangular base.
  pyramid,        ///< 5 corners, on a quadrilateral base.
  polyhedron,     ///< Given by 4 or more faces. It has at most 1,000 corners.
};

/// The name as it is spelt in `CellType`.
inline std::string_view to_string(CellType type) {
  constexpr std::array names{"triangle",   "quadrilateral", "polygon", "tetrahedron",
                             "hexahedron", "prism",         "pyramid", "polyhedron"};
  return names[static_cast<int>(type)];
}

/// A cell for the constructor of a `Mesh`.
struct Cell {
  CellType type = CellType::polygon;  ///< It must fit the number of corners.
  std::vector<int> nodes{};           ///< The corners. A polyhedron takes them from its faces.
  /// Of a polyhedron: the corners round each, in either sense.
  std::vector<std::vector<int>> faces{};
};

}  // namespace vhi
