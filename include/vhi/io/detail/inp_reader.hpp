#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <numbers>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "vhi/io/detail/inp_scope.hpp"

namespace vhi::detail {

/// The mesh of an Abaqus or CalculiX input file. Its sets, surfaces and instances become groups.
class InpReader {
 public:
  static RawMesh read(std::string_view content, const std::filesystem::path& path) {
    InpReader reader(content, path);
    reader.deck_.blame([&] { reader.assemble(); });
    reader.make_groups();
    return std::move(reader.mesh_);
  }

 private:
  using Block = InpDeck::Block;
  using Blocks = std::vector<const Block*>;
  using Kind = InpScope::Kind;

  struct Instance {
    std::string name;
    const Block* placement = nullptr;
    Blocks blocks{};
  };

  struct Element {
    InpElementType type;
    int number = -1;  ///< Among those of its dimension in the mesh, if it is there.
    std::array<int, 8> corners{};
  };

  /// Sets of sets, and instances of parts, could otherwise make a small file take for ever.
  static constexpr double most_entries = 5e8;
  static constexpr std::size_t most_sets = 100'000;

  InpReader(std::string_view content, const std::filesystem::path& path) : deck_(content, path) {}

  void assemble() {
    std::map<std::string, Instance> parts;
    std::vector<Instance> instances;
    Blocks outside;
    sort_blocks(parts, instances, outside);
    std::set<std::string> placed;
    for (Instance& instance : instances) {
      deck_.visit(instance.placement->head);
      const auto part = parts.find(lower_case(instance.placement->need("part")));
      require(part != parts.end(), "there is no part ", excerpt(instance.placement->get("part")));
      placed.insert(part->first);
      for (const Block* block : part->second.blocks)
        charge(block->data.size() * entries_per_line + 1);
      instance.blocks.insert(instance.blocks.begin(), part->second.blocks.begin(),
                             part->second.blocks.end());
    }
    require_memory(4 * entries_, "the assembly");
    for (const auto& [key, part] : parts) {
      if (placed.empty()) instances.push_back(part);
      if (!placed.empty() && !placed.contains(key))
        mesh_.note("part_left_out",
                   "part " + excerpt(part.name) + " has no instance, and was left out");
    }
    instances.push_back({"", nullptr, outside});
    for (const Instance& instance : instances) place(instance);
  }
  static constexpr std::size_t entries_per_line = 25;

  void sort_blocks(std::map<std::string, Instance>& parts, std::vector<Instance>& instances,
                   Blocks& outside) {
    Blocks* open = &outside;
    std::set<std::string> ignored;
    for (const Block& block : deck_.blocks) {
      deck_.visit(block.head);
      const auto is = [&](std::initializer_list<std::string_view> keywords) {
        return std::ranges::count(keywords, block.keyword) > 0;
      };
      if (is({"part", "instance"})) {
        require(open == &outside, "the last part or instance has no end");
        const std::string name = block.need("name");
        require(block.keyword != "part" || !parts.contains(lower_case(name)), "part ",
                excerpt(name), " is defined twice");
        open = block.keyword == "part" ? &(parts[lower_case(name)] = Instance{name}).blocks
                                       : &instances.emplace_back(Instance{name, &block}).blocks;
      } else if (is({"endpart", "endinstance"})) {
        open = &outside;
      } else if (is({"node", "element", "nset", "elset"}) ||
                 (is({"surface"}) && is_mesh_surface(block))) {
        open->push_back(&block);
      } else if (is({"ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "import"}) ||
                 (is({"system"}) && !block.data.empty())) {
        fail(excerpt("*" + block.keyword),
             " changes the mesh, and is not supported; write the nodes and elements out");
      } else if (!is({"assembly", "endassembly", "system"})) {
        const std::string kind = is({"surface"}) ? " (analytical, combined or cropped)" : "";
        ignored.insert(excerpt(deck_.fields(block.head).front()) + kind);
      }
    }
    require(open == &outside, "the last part or instance has no end");
    std::string list;
    for (const std::string& keyword : ignored) list += (list.empty() ? "" : ", ") + keyword;
    if (!list.empty())
      mesh_.note("keywords_ignored",
                 "only the mesh was read; these keywords were ignored: " + list);
  }

  static bool is_mesh_surface(const Block& block) {
    const std::string type = lower_case(block.get("type"));
    return (type.empty() || type == "element" || type == "node") && !block.has("combine") &&
           !block.has("crop");
  }

  void charge(std::size_t entries) {
    entries_ += static_cast<double>(entries);
    require(entries_ <= most_entries, "the instances and sets are too large together");
  }

  /// Nodes come first, because elements may name later ones, and sets likewise.
  void place(const Instance& instance) {
    if (instance.placement != nullptr) deck_.visit(instance.placement->head);
    require(scope_of_.emplace(lower_case(instance.name), count(scopes_)).second, "instance ",
            excerpt(instance.name), " is defined twice");
    InpScope& scope = scopes_.emplace_back(InpScope{instance.name});
    const int first_point = count(mesh_.points);
    for (const Block* block : instance.blocks) {
      if (block->keyword == "node") read_nodes(*block, scope);
    }
    scope.index(InpScope::nodes);
    if (instance.placement != nullptr) move_points(*instance.placement, first_point);
    for (const Block* block : instance.blocks) {
      if (block->keyword == "element") read_elements(*block, scope);
    }
    scope.index(InpScope::elements);
    for (const Block* block : instance.blocks) {
      if (block->keyword == "nset" || block->keyword == "elset") read_set(*block, scope);
    }
    for (const Block* block : instance.blocks) {
      if (block->keyword == "surface") read_surface(*block, scope);
    }
    for (const InpScope::Sets& sets : scope.sets) sets_ += sets.size();
    require(sets_ + scopes_.size() <= most_sets, "there are more than ", most_sets,
            " sets and instances");
  }

  static Point point_at(const std::vector<std::string_view>& fields, int first) {
    Point x = Point::Zero();
    for (int a = 0; a < 3 && first + a < count(fields); ++a)
      x[a] = InpDeck::real(fields[first + a]);
    require(std::isfinite(x.sum()), "a coordinate is NaN or infinite");
    return x;
  }

  void read_nodes(const Block& block, InpScope& scope) {
    deck_.visit(block.head);
    require(!block.has("system") || lower_case(block.get("system")) == "r",
            "only rectangular coordinates are supported");
    std::vector<int> added;
    for (const InpDeck::Line& line : block.data) {
      const auto& fields = deck_.fields(line);
      require(fields.size() >= 2 && fields.size() <= 7,
              "a node needs its number and its coordinates, with commas between them");
      added.push_back(count(mesh_.points));
      scope.labels[InpScope::nodes].emplace_back(InpDeck::label(fields[0]), added.back());
      mesh_.points.push_back(point_at(fields, 1));
    }
    if (block.has("nset")) scope.extend(InpScope::nodes, block.need("nset"), added);
  }

  /// A translation, and then a rotation by degrees about the line through two points.
  void move_points(const Block& block, int first) {
    if (block.data.empty()) return;
    const Point shift = point_at(deck_.fields(block.data[0]), 0);
    require(deck_.fields(block.data[0]).size() <= 3 && block.data.size() <= 2,
            "an instance takes a line with its translation, and one with its rotation");
    for (int i = first; i < count(mesh_.points); ++i) mesh_.points[i] += shift;
    if (block.data.size() == 1) return;
    const auto& fields = deck_.fields(block.data[1]);
    const Point origin = point_at(fields, 0);
    const Point axis = point_at(fields, 3) - origin;
    const double angle = point_at(fields, 6).x() * std::numbers::pi / 180;
    if (angle == 0) return;
    require(axis.norm() > 0, "the two points of the axis are the same");
    for (int i = first; i < count(mesh_.points); ++i)
      mesh_.points[i] = origin + rotated(mesh_.points[i] - origin, axis / axis.norm(), angle);
  }

  void read_elements(const Block& block, InpScope& scope) {
    deck_.visit(block.head);
    const InpElementType type = inp_element_type(block.need("type"));
    const std::string name = excerpt(block.get("type"));
    if (type.dimension == 0)
      mesh_.note("elements_left_out", "elements of type " + name + " were left out");
    if (type.axisymmetric)
      mesh_.note("axisymmetric_elements",
                 "elements of type " + name + " are axisymmetric; the model must say so too");
    if (lower_case(name).starts_with("cps"))
      mesh_.note("plane_stress_elements",
                 "elements of type " + name +
                     " are for plane stress; the model must say so too, or is in plane strain");
    if (type.shell)
      mesh_.note("shell_elements",
                 "elements of type " + name +
                     " are no shells here: they are cells in a plane, or name the faces of solids");
    std::vector<int> added;
    std::vector<int> numbers;  // the element's label, and its nodes so far
    for (const InpDeck::Line& line : block.data) {
      for (const std::string_view field : deck_.fields(line)) {
        if (numbers.empty() || type.dimension > 0)
          numbers.push_back(numbers.empty() ? InpDeck::label(field)
                                            : scope.find(InpScope::nodes, InpDeck::label(field)));
      }
      if (count(numbers) <= type.nodes) continue;
      require(count(numbers) == type.nodes + 1, "an element of type ", name, " has ", type.nodes,
              " nodes, not ", count(numbers) - 1,
              "; if Gmsh wrote the file, set Mesh.SecondOrderIncomplete = 1");
      added.push_back(count(elements_));
      scope.labels[InpScope::elements].emplace_back(numbers[0], added.back());
      add_element(type, std::span(numbers).subspan(1));
      numbers.clear();
    }
    require(numbers.empty(), "the last element of type ", name, " lacks some of its ", type.nodes,
            " nodes");
    if (block.has("elset")) scope.extend(InpScope::elements, block.need("elset"), added);
  }

  void add_element(const InpElementType& type, std::span<const int> nodes) {
    Element& element = elements_.emplace_back(Element{type});
    std::copy_n(nodes.begin(), type.corners, element.corners.begin());
    if (type.dimension == 0) return;
    if (type.dimension == 1) {  // its mid-side node lies between its ends
      element.number = mesh_.add(1, std::array{nodes.front(), nodes.back()});
      return;
    }
    const auto edges =
        RawMesh::usual_edges(type.nodes > type.corners ? type.dimension : 0, type.corners);
    std::vector<int> corners = collapsed_corners(type, nodes);
    for (int& corner : corners) corner = nodes[corner];
    mesh_.add_middles(type.dimension, nodes, type.corners, edges);
    element.number =
        mesh_.add(type.dimension, corners.empty() ? nodes.first(type.corners) : corners);
  }

  const InpScope& instance(std::string_view name) const {
    const auto found = scope_of_.find(lower_case(name));
    require(found != scope_of_.end(), "there is no instance ", excerpt(name));
    return scopes_[found->second];
  }

  /// Appends what a field names: a number or a set, of the scope or as `instance.name`.
  void add_named(std::string_view field, Kind kind, const InpScope& scope,
                 std::vector<int>& members) {
    std::string name = lower_case(as_utf8(field));
    std::erase(name, '"');
    const std::size_t dot = name.find('.');
    if (const auto set = scope.sets[kind].find(name); set != scope.sets[kind].end()) {
      charge(set->second.members.size());
      members.insert(members.end(), set->second.members.begin(), set->second.members.end());
    } else if (parse_decimal(name)) {
      members.push_back(scope.find(kind, InpDeck::label(name)));
    } else {
      require(dot != std::string::npos && scope.name.empty() && dot > 0, "there is no ",
              InpScope::noun(kind), " set ", excerpt(field));
      add_named(name.substr(dot + 1), kind, instance(name.substr(0, dot)), members);
    }
  }

  void read_set(const Block& block, InpScope& scope) {
    deck_.visit(block.head);
    const Kind kind = block.keyword == "nset" ? InpScope::nodes : InpScope::elements;
    const InpScope& source = block.has("instance") ? instance(block.get("instance")) : scope;
    const std::string name = block.need(block.keyword.c_str());
    require(kind == InpScope::elements || !block.has("elset"),
            "a node set made from an element set is not supported; list its nodes");
    scope.extend(kind, name, {});
    for (const InpDeck::Line& line : block.data) {
      const auto& fields = deck_.fields(line);
      std::vector<int> members;
      if (block.has("generate")) {
        require(fields.size() == 2 || fields.size() == 3,
                "a generated set needs a first number, a last one, and perhaps a step");
        source.add_range(kind, InpDeck::label(fields[0]), InpDeck::label(fields[1]),
                         fields.size() == 3 ? InpDeck::label(fields[2]) : 1, members);
        charge(members.size());
      }
      for (int k = 0; k < count(fields) && !block.has("generate"); ++k) {
        if (!fields[k].empty()) add_named(fields[k], kind, source, members);
      }
      scope.extend(kind, name, members);
    }
  }

  void read_surface(const Block& block, InpScope& scope) {
    deck_.visit(block.head);
    const bool of_nodes = lower_case(block.get("type")) == "node";
    const std::string name = block.need("name");
    std::vector<int> members;
    for (const InpDeck::Line& line : block.data) {
      const auto& fields = deck_.fields(line);
      require(!fields.empty(), "a surface needs an element or a set");
      if (of_nodes) {
        add_named(fields[0], InpScope::nodes, scope, members);
        continue;
      }
      std::vector<int> elements;
      add_named(fields[0], InpScope::elements, scope, elements);
      require(fields.size() == 2, "a surface needs an element or a set, and a face such as S1");
      for (const int element : elements)
        add_face(elements_[element], lower_case(fields[1]), members);
    }
    scope.extend(of_nodes ? InpScope::nodes : InpScope::faces, name, members);
  }

  /// A face becomes an element of one dimension less.
  void add_face(Element element, const std::string& face, std::vector<int>& members) {
    const int dimension = element.type.dimension;
    if (face == "spos" || face == "sneg") {
      require(dimension == 1 || dimension == 2, "only a shell has the face ", excerpt(face));
    } else {
      require(dimension >= 2 && face.size() == 2 && (face[0] == 's' || face[0] == 'e'), "the face ",
              excerpt(face), " is not supported");
      std::vector<int> corners = inp_face(element.type, face[1] - '0');
      for (int& corner : corners) corner = element.corners[corner];
      sort_unique(corners);
      if (count(corners) < dimension) return;  // it has collapsed
      element.type = {dimension - 1};
      element.number = mesh_.add(dimension - 1, corners);
    }
    charge(entries_per_line);
    members.push_back(count(elements_));
    elements_.push_back(element);
  }

  /// A set of an instance is `instance.set`. Where that is unambiguous, it is also just `set`.
  void make_groups() {
    std::map<std::string, std::set<const InpScope*>> users;
    for (const InpScope& scope : scopes_) {
      users[lower_case(scope.name)].insert(nullptr);
      for (const InpScope::Sets& sets : scope.sets) {
        for (const auto& entry : sets) users[entry.first].insert(&scope);
      }
    }
    for (const InpScope& scope : scopes_) {
      for (const Kind kind : {InpScope::nodes, InpScope::elements, InpScope::faces}) {
        for (const auto& [key, set] : scope.sets[kind]) {
          std::vector<std::string> names;
          if (scope.name.empty() || users[key].size() == 1) names.push_back(set.name);
          if (!scope.name.empty()) names.push_back(scope.name + "." + set.name);
          add_groups(kind, names, set.members);
        }
      }
      if (scope.name.empty() || users[lower_case(scope.name)].contains(&scopes_.back())) continue;
      std::vector<int> all;
      for (const auto& element : scope.labels[InpScope::elements]) all.push_back(element.second);
      add_groups(InpScope::elements, {scope.name}, all);
    }
  }

  void add_groups(Kind kind, const std::vector<std::string>& names,
                  const std::vector<int>& members) {
    const int array = kind == InpScope::nodes ? RawMesh::node_sets : 0;
    const auto group = [&](int dimension) -> Group& {
      Group& found = mesh_.group(dimension, groups_, array);
      if (found.aliases.empty()) found.aliases = names;
      if (found.name.empty()) found.name = names.front();
      found.tag = -1;
      return found;
    };
    ++groups_;
    if (kind == InpScope::nodes) {
      group(0).members = members;
      return;
    }
    for (const int member : members) {
      const Element& element = elements_[member];
      if (element.number >= 0) group(element.type.dimension).members.push_back(element.number);
    }
  }

  InpDeck deck_;
  RawMesh mesh_;
  std::vector<InpScope> scopes_;
  std::map<std::string, int> scope_of_;  ///< By the instance's name in lower case.
  std::vector<Element> elements_;
  double entries_ = 0;
  std::size_t sets_ = 0;
  int groups_ = 0;
};

}  // namespace vhi::detail
