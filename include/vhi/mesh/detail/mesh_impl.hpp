#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "vhi/detail/parallel.hpp"
#include "vhi/mesh/mesh.hpp"

namespace vhi {

VHI_INLINE Mesh::Mesh(int dimension, std::vector<Point> points,
                      const std::vector<std::vector<int>>& cells)
    : Mesh(detail::Topology(dimension, std::move(points), flatten(cells))) {}

VHI_INLINE Mesh::Mesh(detail::Topology topology)
    : data_(std::make_shared<const detail::Topology>(std::move(topology))),
      facets_(data_->facets(true)),
      boundary_size_(detail::count(facets_)) {}

VHI_INLINE double Mesh::measure() const {
  return detail::parallel_sum(cell_count(), [&](int c) { return cell_measure(c); });
}

VHI_INLINE void Mesh::name_boundary(std::string name, const Predicate& where) {
  add_where({std::move(name), dimension() - 1}, boundary_size_,
            [&](int f) { return where(facet_centre(f)); });
}

VHI_INLINE void Mesh::name_region(std::string name, const Predicate& where) {
  add_where({std::move(name), dimension()}, cell_count(),
            [&](int c) { return where(cell_centre(c)); });
}

VHI_INLINE void Mesh::add_group(Group group) {
  using detail::require;
  const int d = group.dimension;
  require(d >= 0 && d <= dimension(), "group \"", group.name, "\" has dimension ", d);
  const int limit = d == dimension()       ? cell_count()
                    : d == dimension() - 1 ? detail::count(facets_)
                                           : node_count();
  for (const int member : group.members) {
    require(member >= 0 && member < limit, "group \"", group.name, "\" has member ", member,
            ", outside 0..", limit - 1);
  }
  if (d == 1 && dimension() == 3) {
    require(group.members.size() % 2 == 0, "group \"", group.name,
            "\" needs two nodes for each line");
  } else {
    if (!std::is_sorted(group.members.begin(), group.members.end()))
      std::sort(group.members.begin(), group.members.end());
    group.members.erase(std::unique(group.members.begin(), group.members.end()),
                        group.members.end());
  }
  groups_.push_back(std::move(group));
}

VHI_INLINE int Mesh::facet_number(std::span<const int> nodes) {
  const auto valid = [&](int node) { return node >= 0 && node < node_count(); };
  if (detail::count(nodes) != dimension() || !std::ranges::all_of(nodes, valid)) return -1;
  const auto key = detail::facet_key(nodes);
  const auto end = facets_.begin() + boundary_size_;
  const auto it =
      std::partition_point(facets_.begin(), end, [&](const auto& f) { return f.sorted() < key; });
  if (it != end && it->sorted() == key) return static_cast<int>(it - facets_.begin());
  if (const auto known = inner_facets_.find(key); known != inner_facets_.end())
    return known->second;
  for (const int c : data_->cells_at[key[0]]) {
    for (int k = 0; k < detail::count(cell(c)); ++k) {
      if (data_->facet(c, k).sorted() != key) continue;
      facets_.push_back(data_->facet(c, k));
      return inner_facets_[key] = detail::count(facets_) - 1;
    }
  }
  return -1;
}

VHI_INLINE Mesh Mesh::transformed(const std::function<Point(const Point&)>& map) const {
  std::vector<Point> moved;
  moved.reserve(points().size());
  for (const Point& x : points()) moved.push_back(map(x));
  Mesh result(detail::Topology(dimension(), std::move(moved), data_->cells));
  for (Group group : groups_) {
    if (group.dimension == dimension() - 1) {
      for (int& f : group.members) f = result.facet_number(facet(f));
    }
    result.add_group(std::move(group));
  }
  return result;
}

VHI_INLINE detail::Lists Mesh::flatten(const std::vector<std::vector<int>>& cells) {
  detail::Lists lists;
  for (const auto& cell : cells) lists.add(cell);
  return lists;
}

VHI_INLINE void Mesh::add_where(Group group, int size, detail::FunctionRef<bool(int)> inside) {
  for (int i = 0; i < size; ++i) {
    if (inside(i)) group.members.push_back(i);
  }
  detail::require(!group.members.empty(), "the condition for group \"", group.name,
                  "\" matches nothing");
  add_group(std::move(group));
}

}  // namespace vhi
