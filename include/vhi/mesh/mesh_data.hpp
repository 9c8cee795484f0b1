#pragma once

#include <string>
#include <vector>

#include "vhi/core/suggest.hpp"
#include "vhi/mesh/mesh.hpp"

namespace vhi {

/// Values on a mesh: a row for each component, and a column for each node or cell.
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

namespace detail {

inline void check_sizes(const MeshData& data) {
  for (const bool cells : {false, true}) {
    const int size = cells ? data.mesh.cell_count() : data.mesh.node_count();
    for (const auto& [name, values] : cells ? data.cell_data : data.point_data) {
      require(values.cols() == size && values.rows() > 0, "array \"", name, "\" has ",
              values.cols(), " columns for ", size, cells ? " cells" : " nodes");
    }
  }
}

inline const Matrix* find_array(const std::vector<DataArray>& arrays, const std::string& name) {
  for (const auto& array : arrays) {
    if (array.name == name) return &array.values;
  }
  return nullptr;
}

}  // namespace detail
}  // namespace vhi
