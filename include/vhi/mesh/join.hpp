#pragma once

#include <string>
#include <vector>

#include "vhi/mesh/mesh.hpp"

namespace vhi {

/// One body for `join`.
struct NamedMesh {
  std::string name;  ///< Not empty, and unlike those of the other bodies.
  Mesh mesh;         ///< In its place: `join` moves nothing.
};

/// One mesh of several bodies, whose nodes and cells follow each other and are not merged. Each
/// body's cells are the group `name`, and its own groups are `name.group`. Throws if there is no
/// body, if a name is empty or repeated, or if the dimensions differ.
Mesh join(const std::vector<NamedMesh>& bodies);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/join_impl.hpp"
#endif
