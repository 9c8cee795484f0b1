#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace vhi {

/// The corners of a hexahedron, a prism or a pyramid go round its base, and then round its top in
/// the same way, or to its apex.
enum class CellType : std::uint8_t {
  triangle,
  quadrilateral,
  polygon,  ///< Simple, and convex or not.
  tetrahedron,
  hexahedron,
  prism,
  pyramid,
  polyhedron,  ///< Given by its faces.
};

inline std::string_view to_string(CellType type) {
  constexpr std::array names{"triangle",   "quadrilateral", "polygon", "tetrahedron",
                             "hexahedron", "prism",         "pyramid", "polyhedron"};
  return names[static_cast<int>(type)];
}

/// A cell for the constructor of a `Mesh`.
struct Cell {
  CellType type = CellType::polygon;
  std::vector<int> nodes{};  ///< The corners. A polyhedron takes them from its faces.
  std::vector<std::vector<int>>
      faces{};  ///< Of a polyhedron: the corners round each, in either sense.
};

}  // namespace vhi
