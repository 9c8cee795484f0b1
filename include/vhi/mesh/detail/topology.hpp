#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "vhi/detail/access.hpp"
#include "vhi/detail/function_ref.hpp"
#include "vhi/mesh/detail/bends.hpp"
#include "vhi/mesh/detail/cell_tables.hpp"
#include "vhi/mesh/detail/geometry.hpp"
#include "vhi/mesh/detail/polyhedra.hpp"

namespace vhi {
class Mesh;
}

namespace vhi::detail {

/// One side of a cell.
struct Facet {
  int cell;
  int side;
  int neighbour = -1;  ///< The cell on the other side, if it is known.
};

/// The corners of a facet, in the order that makes its normal point out of its cell.
class Ring {
 public:
  Ring(std::array<int, 4> corners, int size) : own_(corners), size_(size) {}
  explicit Ring(std::span<const int> face) : shared_(face.data()), size_(count(face)) {}

  const int* begin() const { return shared_ != nullptr ? shared_ : own_.data(); }
  const int* end() const { return begin() + size_; }
  int size() const { return size_; }
  int operator[](int k) const { return begin()[k]; }

 private:
  std::array<int, 4> own_{};
  const int* shared_ = nullptr;
  int size_;
};

/// What tells a facet from all others: its least corners in order, filled up with -1. Beyond four
/// corners, the last entry is a hash of the rest.
using FacetKey = std::array<int, 4>;

inline FacetKey facet_key(std::span<const int> nodes) {
  FacetKey key{-1, -1, -1, -1};
  for (int k = 0; k < count(nodes); ++k) {
    int node = nodes[k];
    for (int place = 0; place < std::min(k, 3); ++place) {
      if (node < key[place]) std::swap(node, key[place]);
    }
    if (count(nodes) <= 4 || k < 3) {
      key[std::min(k, 3)] = node;
    } else {
      const std::uint64_t mixed = (node + 1ULL) * 0x9E3779B97F4A7C15ULL;
      key[3] ^= static_cast<int>((mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9ULL >> 33);
    }
  }
  return key;
}

/// The points and cells of a mesh: checked, positively oriented, and never changed again. Its
/// measures are those of the corners, without the bends.
class Topology {
 public:
  using Tetrahedron = std::array<Point, 4>;

  Topology(int space_dimension, std::vector<Point> coordinates, Lists cell_nodes,
           Polyhedra faces = {}, Bends curves = {});

  Shape shape(int cell) const { return {dimension, points, cells[cell]}; }
  CellType type(int cell) const {
    return polyhedra.face_count(cell) > 0 ? CellType::polyhedron
                                          : type_by_corners(dimension, count(cells[cell]));
  }
  bool is_simplex(int cell) const { return count(cells[cell]) == dimension + 1; }
  double measure(int cell) const;
  Point centroid(int cell) const;

  int side_count(int cell) const {
    if (dimension == 2) return count(cells[cell]);
    return polyhedra.face_count(cell) > 0 ? polyhedra.face_count(cell)
                                          : table_of(type(cell)).face_count;
  }

  Ring corners(const Facet& facet) const {
    const auto v = cells[facet.cell];
    const int k = facet.side;
    if (dimension == 2) return {{v[k], v[k + 1 == count(v) ? 0 : k + 1]}, 2};
    if (polyhedra.face_count(facet.cell) > 0) return Ring(polyhedra.face(facet.cell, k));
    const auto [a, b, c, d] = table_of(type_by_corners(3, count(v))).faces[k];
    return {{v[a], v[b], v[c], d < 0 ? 0 : v[d]}, d < 0 ? 3 : 4};
  }

  /// The outward normal, with the facet's measure as its length.
  Point area_vector(std::span<const int> ring) const {
    const Point& origin = points[ring[0]];
    if (dimension == 2)
      return {points[ring[1]].y() - origin.y(), origin.x() - points[ring[1]].x(), 0};
    Point twice = Point::Zero();
    for (int k = 2; k < count(ring); ++k)
      twice += cross(points[ring[k - 1]] - origin, points[ring[k]] - origin);
    return twice / 2;
  }

  /// Visits the two ends of each of a cell's edges.
  void for_edges(int cell, FunctionRef<void(int, int)> visit) const;

  /// Cuts a 3D cell into tetrahedra, between the means of its corners and of its faces' corners.
  /// Their volumes add up to the cell's, but some may be negative.
  void for_tetrahedra(int cell, FunctionRef<void(const Tetrahedron&, double volume)> visit) const;

  /// Each facet once, in the order of their keys. Throws if cells overlap at one.
  std::vector<Facet> facets(bool boundary_only) const;

  int dimension;
  std::vector<Point> points;
  Lists cells;
  Polyhedra polyhedra;
  Bends bends;
  Lists cells_at;  ///< For each node.

 private:
  struct Keyed {
    FacetKey key;
    Facet facet;
    bool parity;  ///< Two cells that lie on either side of a facet see it with opposite parity.
  };

  /// The facets whose smallest node this is, with equal ones side by side.
  void facets_from(int node, std::vector<Keyed>& star) const;

  void check_and_orient(int c);
  void check_corners(int c);
  void mirror(int c);
};

template <std::same_as<Mesh> AnyMesh>
const Topology& topology_of(const AnyMesh& mesh) {
  return Access::data(mesh);
}

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/topology_impl.hpp"
#endif
