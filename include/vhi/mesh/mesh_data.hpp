#pragma once

#include <string>
#include <vector>

#include "vhi/mesh/mesh.hpp"

namespace vhi {

/// Values on a mesh: a row for each component, and a column for each node or cell. Point data
/// of order 2 have a further column for each of `Mesh::edges`.
struct DataArray {
  std::string name{};  ///< As a viewer shows it.
  Matrix values{};     ///< With at least one row.
};

/// A mesh with named values, as the writers take it.
struct MeshData {
  Mesh mesh;                            ///< Without any displacement.
  std::vector<DataArray> point_data{};  ///< Arrays with a column for each node.
  std::vector<DataArray> cell_data{};   ///< Arrays with a column for each cell.
};

}  // namespace vhi
