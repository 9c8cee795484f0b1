#pragma once

#include <array>
#include <cstdint>

#include "vhi/mesh/generators.hpp"

namespace vhi {

/// The box and the random cells of `voronoi_mesh`.
struct VoronoiOptions {
  std::array<double, 2> size{1, 1};  ///< Along x and y, from the origin. Positive and finite.
  std::uint64_t seed = 1;            ///< Any number; it decides the first centres.
  /// More make the cells more even. Below 5, only edges under 10⁻⁴ of the diameter are collapsed.
  int lloyd_iterations = 30;
};

/// A centroidal Voronoi mesh of a box, with the sides named as in `triangle_mesh`. Edges shorter
/// than a tenth of their cell's diameter are collapsed. A seed always gives the same mesh. Throws
/// unless there are 1 to 10⁸ cells, the size is in range, and the mesh fits in the memory.
Mesh voronoi_mesh(int cells, const VoronoiOptions& options = {});

/// The box and the random cells of `polyhedron_mesh`.
struct PolyhedronOptions {
  std::array<double, 3> size{1, 1, 1};  ///< Along x, y and z, from the origin. Positive and finite.
  std::uint64_t seed = 1;               ///< Any number; it decides the first centres.
  int lloyd_iterations = 15;            ///< More make the cells more even. Not negative.
};

/// A centroidal Voronoi mesh of a box in 3D, with the sides named as in `tetrahedron_mesh`. Its
/// cells are convex, and short edges are left as they are. A seed always gives the same mesh.
/// Throws as `voronoi_mesh` does, for a negative `lloyd_iterations`, and if rounding keeps the
/// cells from fitting together; then try another seed.
Mesh polyhedron_mesh(int cells, const PolyhedronOptions& options = {});

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/polyhedron_mesh_impl.hpp"
#include "vhi/mesh/detail/voronoi_impl.hpp"
#endif
