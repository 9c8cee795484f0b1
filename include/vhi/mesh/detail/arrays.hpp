#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "vhi/mesh/detail/edge_table.hpp"
#include "vhi/mesh/mesh_data.hpp"

namespace vhi::detail {

/// Returns whether some point data are of order 2.
inline bool check_sizes(const MeshData& data) {
  int edges = 0;
  for (const bool cells : {false, true}) {
    const int size = cells ? data.mesh.cell_count() : data.mesh.node_count();
    for (const auto& [name, values] : cells ? data.cell_data : data.point_data) {
      if (!cells && values.cols() > size && edges == 0) edges = count(data.mesh.edges());
      require(
          (values.cols() == size || (!cells && values.cols() == size + edges)) && values.rows() > 0,
          "array \"", name, "\" has ", values.cols(), " columns for ", size,
          cells ? " cells" : " nodes");
    }
  }
  return edges > 0;
}

inline const Matrix* find_array(const std::vector<DataArray>& arrays, const std::string& name) {
  for (const auto& array : arrays) {
    if (array.name == name) return &array.values;
  }
  return nullptr;
}

/// Point data of order 1 as data of order 2.
inline Matrix with_edge_means(const Matrix& values, const EdgeTable& edges) {
  Matrix longer(values.rows(), values.cols() + edges.size());
  double* next = std::copy_n(values.data(), values.size(), longer.data());
  edges.for_each([&](int a, int b) {
    for (int r = 0; r < values.rows(); ++r) *next++ = (values(r, a) + values(r, b)) / 2;
  });
  return longer;
}

}  // namespace vhi::detail
