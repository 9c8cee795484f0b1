#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "vhi/detail/function_ref.hpp"

namespace vhi::detail {

/// The numbers from 0 to `size` − 1, sorted by `less`.
inline std::vector<int> sorted_order(int size, FunctionRef<bool(int, int)> less) {
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), less);
  return order;
}

/// Sorts a list that is short beside the mesh. Each type's own `std::sort` would be faster, but
/// would cost every program some 25 functions to compile.
template <class T>
void short_sort(std::vector<T>& items) {
  if (items.size() < 2) return;
  const std::vector<T> old = items;
  const std::vector<int> order =
      sorted_order(static_cast<int>(old.size()), [&](int i, int j) { return old[i] < old[j]; });
  for (std::size_t k = 0; k < old.size(); ++k) items[k] = old[order[k]];
}

}  // namespace vhi::detail
