#pragma once

#include <string>
#include <vector>

#include "vhi/mesh/mesh.hpp"

namespace vhi {

struct NamedMesh {
  std::string name;
  Mesh mesh;
};

/// One mesh of several bodies, whose nodes and cells follow each other and are not merged. Each
/// body's cells are the group `name`, and its own groups are `name.group`.
Mesh join(const std::vector<NamedMesh>& bodies);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/join_impl.hpp"
#endif
