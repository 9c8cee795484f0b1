#pragma once

#include <string>
#include <vector>

#include "vhi/mesh/mesh_data.hpp"

namespace vhi::detail {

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

}  // namespace vhi::detail
