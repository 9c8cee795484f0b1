#pragma once

#include <array>
#include <cstdint>

#include "vhi/mesh/generators.hpp"

namespace vhi {

struct VoronoiOptions {
  std::array<double, 2> size{1, 1};
  std::uint64_t seed = 1;
  int lloyd_iterations = 30;
};

/// A centroidal Voronoi mesh of a box, with the sides named as in `triangle_mesh`. Edges shorter
/// than a tenth of their cell's diameter are collapsed. A seed always gives the same mesh.
Mesh voronoi_mesh(int cells, const VoronoiOptions& options = {});

struct PolyhedronOptions {
  std::array<double, 3> size{1, 1, 1};
  std::uint64_t seed = 1;
  int lloyd_iterations = 15;
};

/// A centroidal Voronoi mesh of a box in 3D, with the sides named as in `tetrahedron_mesh`. Its
/// cells are convex, and short edges are left as they are. A seed always gives the same mesh.
Mesh polyhedron_mesh(int cells, const PolyhedronOptions& options = {});

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/polyhedron_mesh_impl.hpp"
#include "vhi/mesh/detail/voronoi_impl.hpp"
#endif
