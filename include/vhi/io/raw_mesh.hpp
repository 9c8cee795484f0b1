#pragma once

#include <string>
#include <vector>

#include "vhi/mesh/selection.hpp"

namespace vhi {

/// What `read_mesh` returns.
struct MeshFile {
  Mesh mesh;                           ///< With the file's groups.
  std::vector<std::string> notices{};  ///< What was dropped or simplified on the way.
};

}  // namespace vhi
