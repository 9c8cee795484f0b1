#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "vhi/io/detail/cursor.hpp"
#include "vhi/mesh/detail/cell_tables.hpp"

namespace vhi::detail {

/// What the name of an Abaqus element tells of its shape.
struct InpElementType {
  int dimension = 0;  ///< 0 for springs, masses and the like, which are left out.
  int corners = 0;
  int nodes = 0;
  bool axisymmetric = false;
  bool shell = false;
};

inline InpElementType inp_element_type(const std::string& given) {
  const std::string name = lower_case(given);
  for (const char* point : {"mass", "rotaryi", "spring", "dashpot", "dcoup", "conn", "gap"}) {
    if (name.starts_with(point)) return {};
  }
  if (name.starts_with("b2") || name.starts_with("b3"))
    return {1, 2, name.size() > 2 && name[2] == '2' ? 3 : 2};
  if (name.starts_with("stri")) return {2, 3, name.starts_with("stri6") ? 6 : 3, false, true};
  // Each is followed by its number of nodes.
  constexpr std::array<std::pair<std::string_view, int>, 19> families{{{"c3d", 3},
                                                                       {"dc3d", 3},
                                                                       {"ac3d", 3},
                                                                       {"f3d", 3},
                                                                       {"sc", 3},
                                                                       {"cps", 2},
                                                                       {"cpeg", 2},
                                                                       {"cpe", 2},
                                                                       {"dc2d", 2},
                                                                       {"ac2d", 2},
                                                                       {"cax", 2},
                                                                       {"dcax", 2},
                                                                       {"cgax", 2},
                                                                       {"m3d", 2},
                                                                       {"sfm3d", 2},
                                                                       {"r3d", 2},
                                                                       {"s", 2},
                                                                       {"t2d", 1},
                                                                       {"t3d", 1}}};
  for (const auto& [family, dimension] : families) {
    int nodes = 0;
    if (!name.starts_with(family)) continue;
    std::from_chars(name.data() + family.size(), name.data() + name.size(), nodes);
    int corners = 0;
    const auto shape = [&](int of, std::initializer_list<int> sizes) {
      if (std::ranges::count(sizes, nodes) > 0) corners = of;
    };
    if (dimension == 1) {
      shape(2, {2, 3});
    } else if (dimension == 2) {
      shape(3, {3, 6});
      shape(4, {4, 8, 9});
    } else {
      shape(4, {4, 10});
      shape(5, {5, 13});
      shape(6, {6, 15});
      shape(8, {8, 20, 27});
    }
    if (corners > 0)
      return {dimension, corners, nodes, family.ends_with("ax"),
              dimension == 2 && (family == "s" || family.ends_with("3d"))};
  }
  fail("the element type ", excerpt(given), " is not supported");
}

/// The places among an element's corners of its face S`number`, counted from 1.
inline std::vector<int> inp_face(const InpElementType& type, int number) {
  const CellTable& table = table_of(type_by_corners(type.dimension, type.corners));
  require(number >= 1 && number <= (type.dimension == 2 ? table.edge_count : table.face_count),
          "an element with ", type.corners, " corners has no face S", number);
  if (type.dimension == 2) return {number - 1, number % type.corners};
  constexpr std::array of_tetrahedron{3, 2, 0, 1};
  const auto face = table.face(type.corners == 4 ? of_tetrahedron[number - 1] : number - 1);
  return {face.begin(), face.end()};
}

/// The places of the corners that are left of a quadrilateral or a hexahedron that repeats nodes to
/// stand for a simpler cell. Empty if it does not.
inline std::vector<int> collapsed_corners(const InpElementType& type, std::span<const int> v) {
  std::vector<int> base;
  const bool hexahedron = type.dimension == 3 && type.corners == 8;
  if (!hexahedron && !(type.dimension == 2 && type.corners == 4)) return {};
  for (int k = 0; k < 4; ++k) {
    if (v[k] != v[(k + 1) % 4]) base.push_back(k);
  }
  if (base.size() < 3) return {};
  if (hexahedron && std::count(v.begin() + 4, v.begin() + 8, v[4]) == 4) {
    base.push_back(4);
    return base;
  }
  if (base.size() == 4) return {};
  const int lost = 6 - base[0] - base[1] - base[2];
  if (hexahedron && v[4 + lost] != v[4 + (lost + 1) % 4]) return {};
  for (int k = 0; hexahedron && k < 3; ++k) base.push_back(base[k] + 4);
  return base;
}

}  // namespace vhi::detail
