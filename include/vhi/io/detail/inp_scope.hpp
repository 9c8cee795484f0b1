#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "vhi/io/detail/inp_deck.hpp"
#include "vhi/io/detail/inp_elements.hpp"
#include "vhi/io/detail/mesh_builder.hpp"

namespace vhi::detail {

/// The nodes, elements and sets of one instance, or of the model outside all instances.
struct InpScope {
  /// A set's members are places in `RawMesh::points` or in the reader's list of elements.
  struct Set {
    std::string name;
    std::vector<int> members{};
    std::size_t distinct = 0;  ///< How many there were when repeats were last dropped.
  };
  using Sets = std::map<std::string, Set>;  ///< By their names in lower case.
  enum Kind : std::uint8_t { nodes, elements, faces };

  std::string name{};
  std::array<std::vector<std::pair<int, int>>, 2>
      labels{};  ///< Of the nodes and the elements, with their places.
  std::array<Sets, 3> sets{};

  static const char* noun(Kind kind) { return kind == nodes ? "node" : "element"; }

  /// Makes the labels ready for `find`.
  void index(Kind kind) {
    auto& list = labels[kind];
    if (!std::is_sorted(list.begin(), list.end())) std::sort(list.begin(), list.end());
    for (int k = 1; k < count(list); ++k)
      require(list[k].first != list[k - 1].first, noun(kind), " ", list[k].first,
              " is defined twice");
  }

  int find(Kind kind, int label) const {
    const auto found =
        std::lower_bound(labels[kind].begin(), labels[kind].end(), std::pair(label, 0));
    require(found != labels[kind].end() && found->first == label, noun(kind), " ", label,
            " is not defined");
    return found->second;
  }

  /// Appends those of first, first + step, …, last that are defined.
  void add_range(Kind kind, int first, int last, int step, std::vector<int>& members) const {
    require(step > 0 && first <= last,
            "a generated set needs a first number, a greater last one, and a positive step");
    for (auto it = std::lower_bound(labels[kind].begin(), labels[kind].end(), std::pair(first, 0));
         it != labels[kind].end() && it->first <= last; ++it) {
      if ((std::int64_t{it->first} - first) % step == 0) members.push_back(it->second);
    }
  }

  void extend(Kind kind, const std::string& set_name, const std::vector<int>& members) {
    Set& set = sets[kind].try_emplace(lower_case(set_name), Set{set_name}).first->second;
    set.members.insert(set.members.end(), members.begin(), members.end());
    if (set.members.size() <= 2 * set.distinct) return;
    sort_unique(set.members);
    set.distinct = set.members.size();
  }
};

}  // namespace vhi::detail
