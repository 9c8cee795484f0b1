#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "vhi/io/detail/mesh_builder.hpp"

namespace vhi::detail {

inline constexpr int vtk_polyhedron = 42;

/// Reads one polyhedron off the front of a stream: the number of faces, and each one's size and
/// points.
inline Lists take_vtk_faces(std::span<const int>& stream) {
  const auto take = [&](int size) {
    require(size >= 0 && size <= count(stream), "the faces of a polyhedron are missing or cut off");
    return std::exchange(stream, stream.subspan(size)).first(size);
  };
  Lists faces;
  for (int left = take(1)[0]; left > 0; --left) faces.add(take(take(1)[0]));
  return faces;
}

/// A type of cell that begins with its corners.
struct VtkCellType {
  int number;
  int dimension;
  int corners;
  int quadratic_size = 0;  ///< With this many points, the middles of all edges come next.
  bool linear = false;     ///< It has only corners.
};

inline const VtkCellType& vtk_cell_type(int number) {
  // Gmsh gives its quadratic pyramids the type 14 of a linear one.
  static constexpr std::array<VtkCellType, 29> types{
      {{5, 2, 3, 0, true},  {8, 2, 4, 0, true},  {9, 2, 4, 0, true},  {10, 3, 4, 0, true},
       {11, 3, 8, 0, true}, {12, 3, 8, 0, true}, {13, 3, 6, 0, true}, {14, 3, 5},
       {21, 1, 2},          {22, 2, 3, 6},       {23, 2, 4, 8},       {24, 3, 4, 10},
       {25, 3, 8, 20},      {26, 3, 6, 15},      {27, 3, 5, 13},      {28, 2, 4, 9},
       {29, 3, 8, 27},      {30, 2, 4},          {31, 3, 6},          {32, 3, 6, 18},
       {33, 3, 8, 24},      {34, 2, 3, 7},       {35, 1, 2},          {68, 1, 2},
       {69, 2, 3, 6},       {70, 2, 4, 9},       {71, 3, 4, 10},      {72, 3, 8},
       {73, 3, 6, 18}}};
  const auto* const found =
      std::find_if(types.data(), types.data() + types.size(),
                   [&](const VtkCellType& type) { return type.number == number; });
  require(found != types.data() + types.size(), "VTK's cell type ", number, " is not supported");
  return *found;
}

/// The faces of a prism over a polygon.
inline Lists prism_faces(std::span<const int> nodes) {
  const int n = count(nodes) / 2;
  Lists faces;
  faces.add(nodes.first(n));
  faces.add(nodes.last(n));
  for (int k = 0; k < n; ++k)
    faces.add(std::array{nodes[k], nodes[(k + 1) % n], nodes[n + (k + 1) % n], nodes[n + k]});
  return faces;
}

/// Adds the elements that a cell stands for, and reports each with its dimension and its number.
inline void add_vtk_cell(int type, std::vector<int>& nodes, RawMesh& mesh,
                         FunctionRef<void(int, int)> added) {
  enum : std::uint8_t {
    empty,
    vertex,
    vertices,
    line,
    lines,
    strip = 6,
    polygon,
    pixel,
    voxel = 11,
    pentagonal_prism = 15,
    hexagonal_prism
  };
  const int size = count(nodes);
  const auto need = [&](bool fits) {
    require(fits, "a cell of VTK type ", type, " has ", size, " points");
  };
  if (type == empty) return;
  if ((type >= vertex && type <= lines) || type == strip) {
    const int dimension = type == strip ? 2 : type >= line ? 1 : 0;
    for (int k = 0; k + dimension < size; ++k)
      added(dimension, mesh.add(dimension, std::span(nodes).subspan(k, dimension + 1)));
  } else if (type == polygon) {
    need(size >= 3);
    added(2, mesh.add(2, nodes));
  } else if (type == pentagonal_prism || type == hexagonal_prism) {
    need(size == (type == pentagonal_prism ? 10 : 12));
    added(3, mesh.add_polyhedron(prism_faces(nodes)));
  } else {
    const VtkCellType& kind = vtk_cell_type(type);
    need(kind.linear ? size == kind.corners : size >= kind.corners);
    for (int k = 2; k < size && (type == pixel || type == voxel); k += 4)
      std::swap(nodes[k], nodes[k + 1]);  // they list their corners row by row
    const bool quadratic = size == kind.quadratic_size;
    if (!quadratic && size > kind.corners && kind.dimension > 1) mesh.note_higher_order();
    added(kind.dimension,
          mesh.add_quadratic(kind.dimension, nodes, kind.corners,
                             RawMesh::usual_edges(quadratic ? kind.dimension : 0, kind.corners)));
  }
}

}  // namespace vhi::detail
