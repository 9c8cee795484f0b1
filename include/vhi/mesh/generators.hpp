#pragma once

#include <array>

#include "vhi/mesh/mesh.hpp"

namespace vhi {

/// A box with a corner at the origin, each square cut from lower left to upper right. Its sides are
/// named left, right, bottom and top. `cells` counts the squares along x and y.
///
/// Throws unless the counts are positive and the sizes positive and finite, or if the mesh would
/// have over 10⁸ cells or be too large for the memory.
Mesh triangle_mesh(std::array<int, 2> cells, std::array<double, 2> size = {1, 1});

/// As `triangle_mesh`, with the squares left whole.
Mesh square_mesh(std::array<int, 2> cells, std::array<double, 2> size = {1, 1});

/// A box with a corner at the origin, each cube cut into six tetrahedra round its diagonal. The
/// sides are named left and right (x), front and back (y), bottom and top (z). Throws as
/// `triangle_mesh` does.
Mesh tetrahedron_mesh(std::array<int, 3> cells, std::array<double, 3> size = {1, 1, 1});

/// As `tetrahedron_mesh`, with the cubes left whole.
Mesh hexahedron_mesh(std::array<int, 3> cells, std::array<double, 3> size = {1, 1, 1});

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/generators_impl.hpp"
#endif
