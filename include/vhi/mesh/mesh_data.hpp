#pragma once

#include <string>
#include <vector>

#include "vhi/mesh/mesh.hpp"

namespace vhi {

/// Values on a mesh: a row for each component, and a column for each node or cell. Point data
/// of order 2 have a further column for each of `Mesh::edges`.
struct DataArray {
  std::string name{};
  Matrix values{};
};

/// A mesh with named values, as the writers take it.
struct MeshData {
  Mesh mesh;
  std::vector<DataArray> point_data{};
  std::vector<DataArray> cell_data{};
};

}  // namespace vhi
