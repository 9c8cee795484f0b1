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

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/voronoi_impl.hpp"
#endif
