#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "vhi/detail/buffer.hpp"
#include "vhi/detail/numbers.hpp"

namespace vhi::detail {

/// A list of index lists in two flat arrays.
struct Lists {
  Buffer<int> start{0};
  Buffer<int> items;

  int size() const { return count(start) - 1; }
  std::span<const int> operator[](int i) const {
    return {items.data() + start[i], items.data() + start[i + 1]};
  }
  std::span<int> edit(int i) { return {items.data() + start[i], items.data() + start[i + 1]}; }
  void add(std::span<const int> list) {
    for (const int item : list) items.push_back(item);
    start.push_back(count(items));
  }
};

/// For each target in [0, targets), the sources i in [0, size) whose `list(i)` holds it, ascending.
template <class List>
Lists invert(int size, int targets, const List& list) {
  Lists result;
  result.start.assign(targets + 2, 0);
  for (int i = 0; i < size; ++i) {
    for (const int target : list(i)) ++result.start[target + 2];
  }
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  result.items.resize(result.start.back());
  for (int i = 0; i < size; ++i) {
    for (const int target : list(i)) result.items[result.start[target + 1]++] = i;
  }
  result.start.pop_back();
  return result;
}

/// Union-find. A set's root is its smallest member.
class DisjointSets {
 public:
  explicit DisjointSets(int size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  int root(int i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }
  void join(int a, int b) {
    a = root(a);
    b = root(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<int> parent_;
};

[[gnu::noinline]] inline void sort_unique(std::vector<int>& list) {
  if (!std::is_sorted(list.begin(), list.end())) std::sort(list.data(), list.data() + list.size());
  list.erase(std::unique(list.begin(), list.end()), list.end());
}

}  // namespace vhi::detail
