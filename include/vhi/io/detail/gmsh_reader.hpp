#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "vhi/io/detail/cursor.hpp"
#include "vhi/io/detail/mesh_builder.hpp"

namespace vhi::detail {

struct GmshElement {
  int dimension;
  int corners;
  int nodes;
};

inline GmshElement gmsh_element(int type) {
  struct Family {
    int dimension;
    int corners;
    std::vector<std::pair<int, int>> nodes_of_type;
  };
  static const std::array<Family, 8> families{{
      {2, 3, {{2, 3}, {9, 6}, {20, 9}, {21, 10}, {22, 12}, {23, 15}, {24, 15}, {25, 21}}},
      {3, 4, {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}}},
      {2,
       4,
       {{3, 4}, {16, 8}, {10, 9}, {39, 12}, {36, 16}, {40, 16}, {41, 20}, {37, 25}, {38, 36}}},
      {3, 8, {{5, 8}, {17, 20}, {12, 27}, {99, 32}, {92, 64}, {93, 125}}},
      {3, 6, {{6, 6}, {18, 15}, {13, 18}, {111, 24}, {90, 40}, {91, 75}}},
      {3, 5, {{7, 5}, {19, 13}, {14, 14}, {125, 21}, {118, 30}, {119, 55}}},
      {1, 2, {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}}},
      {0, 1, {{15, 1}}},
  }};
  for (const Family& family : families) {
    for (const auto& [known, nodes] : family.nodes_of_type) {
      if (known == type) return {family.dimension, family.corners, nodes};
    }
  }

  fail("Gmsh's element type ", type, " is not supported");
}

/// The edges of an element in the order of Gmsh's mid-side nodes; none unless it is of order 2.
inline std::span<const std::array<int, 2>> gmsh_edges(const GmshElement& kind) {
  using Edge = std::array<int, 2>;
  static constexpr std::array<Edge, 6> tetrahedron{
      {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}}};
  static constexpr std::array<Edge, 8> pyramid{
      {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 4}, {2, 3}, {2, 4}, {3, 4}}};
  static constexpr std::array<Edge, 9> prism{
      {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}}};
  static constexpr std::array<Edge, 12> hexahedron{{{0, 1},
                                                    {0, 3},
                                                    {0, 4},
                                                    {1, 2},
                                                    {1, 5},
                                                    {2, 3},
                                                    {2, 6},
                                                    {3, 7},
                                                    {4, 5},
                                                    {4, 7},
                                                    {5, 6},
                                                    {6, 7}}};
  const auto usual = RawMesh::usual_edges(kind.dimension, kind.corners);
  // Order 3 has two nodes on each edge.
  if (kind.nodes == kind.corners || kind.nodes >= kind.corners + 2 * count(usual)) return {};
  if (kind.dimension == 2) return usual;
  if (kind.corners == 4) return tetrahedron;
  if (kind.corners == 5) return pyramid;
  if (kind.corners == 6) return prism;
  return hexahedron;
}

/// Gmsh's MSH format: versions 2.x, 4.0 and 4.1, in text and binary.
class GmshReader {
 public:
  static RawMesh read(std::string_view content) {
    GmshReader reader(content);
    with_place(reader.in_, [&] { reader.sections(); });
    return std::move(reader.mesh_);
  }

 private:
  explicit GmshReader(std::string_view content) : in_(content) {}

  void sections() {
    while (!in_.at_end()) {
      const std::string_view word = in_.word();
      const std::string name = lower_case(word);
      require(name.starts_with('$'), "expected a section such as $Nodes but found ", excerpt(word));
      require(version_ > 0 || name == "$meshformat" || name == "$comments",
              "the file must begin with $MeshFormat; Gmsh's format 1 is not supported");
      const std::string end = "$End" + std::string(word.substr(1));
      in_.line();
      if (name == "$meshformat") {
        format();
      } else if (name == "$physicalnames") {
        names();
      } else if (version_ >= 40 && (name == "$entities" || name == "$partitionedentities")) {
        entities(name != "$entities");
      } else if (name == "$nodes" || name == "$parametricnodes") {
        version_ < 40 ? nodes2(name != "$nodes") : nodes4();
        index_nodes();
      } else if (name == "$elements") {
        version_ < 40 ? elements2() : elements4();
      } else {
        in_.skip_past(end);
        continue;
      }
      in_.expect(end);
    }
    for (const auto& [entity, elements] : members_) {
      for (const int tag : physicals_[entity]) {
        auto& members = mesh_.group(entity.first, tag).members;
        require_memory(4.0 * static_cast<double>(grouped_ += elements.size()),
                       "the list of groups");
        members.insert(members.end(), elements.begin(), elements.end());
      }
    }
  }

  void format() {
    const double version = in_.text_number();
    require((version >= 2 && version < 3) || version == 4 || version == 4.1, "Gmsh's format ",
            version, " is not supported; save as 4.1 or 2.2");
    version_ = static_cast<int>(std::lround(10 * version));
    const bool binary = in_.text_number() != 0;
    const double size = in_.text_number();
    require(!binary || size == 8 || (size == 4 && version_ == 41), "the data size ", size,
            " is not supported");
    size_ = {NumberType::unsigned_integer, size == 4 ? 4 : 8};
    tag_ = version_ == 41 ? size_ : int32;
    if (!binary) return;
    in_.line();
    in_.binary = true;
    const int one = in_.integer();
    require(one == 1 || one == 1 << 24,
            "the binary header is damaged, perhaps by a change of line ends");
    in_.swap = in_.swap != (one != 1);
  }

  void names() {
    for (int n = in_.checked_count(in_.text_number(), 3); n > 0; --n) {
      const int dimension = version_ == 20 ? -1 : Cursor::small(in_.text_number());
      const int tag = Cursor::small(in_.text_number());
      require(version_ == 20 || (dimension >= 0 && dimension <= 3),
              "a physical group has dimension ", dimension);
      std::string_view name = in_.line();
      if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
        name = name.substr(1, name.size() - 2);
      const std::string decoded = as_utf8(name);
      if (decoded != name)
        mesh_.note("name_not_utf8",
                   "the group name \"" + decoded + "\" is not UTF-8 and was read as Windows-1252");
      (dimension < 0 ? old_names_[tag] : mesh_.group(dimension, std::abs(tag)).name) = decoded;
    }
  }

  int size(double numbers_each) { return in_.checked_count(in_.number(size_), numbers_each); }
  void skip(int numbers, NumberType type) {
    for (int k = 0; k < numbers; ++k) in_.number(type);
  }

  void entities(bool partitioned) {
    if (partitioned) {
      in_.number(size_);
      for (int n = size(4); n > 0; --n) {
        ghosts_.insert(in_.integer());
        in_.integer();  // its partition
      }
    }
    const std::array counts{size(5), size(5), size(5), size(5)};
    for (int dimension = 0; dimension < 4; ++dimension) {
      if (counts[dimension] > 0) top_dimension_ = std::max(top_dimension_, dimension);
      for (int n = 0; n < counts[dimension]; ++n) {
        std::vector<int>& tags = physicals_[{dimension, in_.integer()}];
        // The interface between two partitions inherits the groups of an entity of higher
        // dimension.
        const bool own = !partitioned || in_.integer() == dimension;
        if (partitioned) {
          in_.integer();
          skip(size(1), int32);
        }
        skip(dimension == 0 && version_ == 41 ? 3 : 6, float64);
        for (int k = size(1); k > 0; --k) tags.push_back(std::abs(in_.integer()));
        if (!own) tags.clear();
        if (dimension > 0) skip(size(1), int32);
      }
    }
  }

  void read_tag() { tags_.emplace_back(Cursor::whole(in_.number(tag_)), count(tags_)); }

  void read_point() {
    Point& x = mesh_.points.emplace_back();
    for (int a = 0; a < 3; ++a) x[a] = in_.number();
    require(std::isfinite(x.sum()), "a coordinate is NaN or infinite");
  }

  int dimension() {
    const int value = in_.integer();
    require(value >= 0 && value <= 3, "an entity has dimension ", value);
    return value;
  }

  /// The dimension and the tag of a block's entity.
  std::pair<int, int> entity() {
    if (version_ == 40) {
      const int tag = in_.integer();
      return {dimension(), tag};
    }
    return {dimension(), in_.integer()};
  }

  /// In format 2 a section's count is text even in a binary file.
  int count2(double numbers_each) {
    const int n = in_.checked_count(in_.text_number(), numbers_each);
    if (in_.binary) in_.line();
    return n;
  }

  void nodes2(bool parametric) {
    for (int n = count2(8); n > 0; --n) {
      read_tag();
      read_point();
      if (parametric) skip(entity().first % 3, float64);
    }
  }

  void nodes4() {
    int blocks = size(4);
    const std::size_t total = tags_.size() + size(8);
    skip(version_ == 41 ? 2 : 0, size_);
    for (; blocks > 0; --blocks) {
      const int dimension = entity().first;
      const int parameters = in_.integer() != 0 ? dimension % 3 : 0;
      const int n = size(8);
      for (int k = 0; k < n && version_ == 41; ++k) read_tag();
      for (int k = 0; k < n; ++k) {
        if (version_ == 40) read_tag();
        read_point();
        skip(parameters, float64);
      }
    }
    require(tags_.size() == total, "$Nodes announces ", total, " nodes but holds ", tags_.size());
  }

  void index_nodes() {
    if (!std::is_sorted(tags_.begin(), tags_.end())) std::sort(tags_.begin(), tags_.end());
    for (int k = 1; k < count(tags_); ++k)
      require(tags_[k].first != tags_[k - 1].first, "node ", tags_[k].first, " is defined twice");
  }

  int node(std::int64_t tag) const {
    const std::int64_t guess =
        tags_.empty() ? -1 : tag - tags_[0].first;  // right if no tag is skipped
    if (guess >= 0 && guess < count(tags_) && tags_[guess].first == tag) return tags_[guess].second;
    const auto it = std::lower_bound(tags_.begin(), tags_.end(), std::pair(tag, 0));
    require(it != tags_.end() && it->first == tag, "an element names node ", tag,
            ", which is not defined");
    return it->second;
  }

  int element(const GmshElement& kind) {
    const auto edges = gmsh_edges(kind);
    const int used = kind.corners + count(edges);
    std::array<int, 20> nodes{};
    for (int k = 0; k < used; ++k) nodes[k] = node(Cursor::whole(in_.number(tag_)));
    skip(kind.nodes - used, tag_);
    higher_order_ =
        higher_order_ || (kind.nodes > kind.corners && edges.empty() && kind.dimension > 1);
    return mesh_.add_quadratic(kind.dimension, nodes, kind.corners, edges);
  }

  void elements2() {
    for (int left = count2(6); left > 0;) {
      if (!in_.binary) in_.number();
      const GmshElement kind = gmsh_element(in_.integer());
      const int run = in_.binary ? in_.integer() : 1;
      require(run > 0 && run <= left, "a block of ", run,
              " elements does not fit the section's count");
      const int tags = in_.checked_count(in_.number(int32), 1);
      for (int k = 0; k < run; ++k, --left) {
        if (in_.binary) in_.integer();
        const int physical = tags > 0 ? std::abs(in_.integer()) : 0;
        skip(tags - 1, int32);
        const int number = element(kind);
        if (physical == 0) continue;
        Group& group = mesh_.group(kind.dimension, physical);
        if (version_ == 20 && group.members.empty()) group.name = old_names_[physical];
        group.members.push_back(number);
      }
    }
    if (higher_order_) mesh_.note_higher_order();
  }

  void elements4() {
    int blocks = size(4);
    std::int64_t left = size(4);
    skip(version_ == 41 ? 2 : 0, size_);
    for (; blocks > 0; --blocks) {
      const int tag = entity().second;
      const GmshElement kind = gmsh_element(in_.integer());
      const bool ghost = kind.dimension >= top_dimension_ && ghosts_.contains(tag);
      if (ghost) mesh_.note_ghosts();
      std::vector<int>& members = members_[{kind.dimension, tag}];
      for (int n = size(kind.nodes); n > 0; --n, --left) {
        in_.number(tag_);
        if (ghost) {
          skip(kind.nodes, tag_);
        } else {
          members.push_back(element(kind));
        }
      }
    }
    require(left == 0, "the count of $Elements is off by ", std::abs(left));
    if (higher_order_) mesh_.note_higher_order();
  }

  Cursor in_;
  RawMesh mesh_;
  int version_ = 0;  ///< Times ten.
  NumberType size_ = int32;
  NumberType tag_ = int32;
  bool higher_order_ = false;
  std::size_t grouped_ = 0;
  int top_dimension_ = 0;
  std::set<int> ghosts_;  ///< Entities that hold copies of other partitions' cells.
  std::vector<std::pair<std::int64_t, int>> tags_;  ///< With the node's number.
  std::map<int, std::string> old_names_;            ///< Format 2.0 gives no dimension.
  std::map<std::pair<int, int>, std::vector<int>> physicals_;
  std::map<std::pair<int, int>, std::vector<int>> members_;
};

}  // namespace vhi::detail
