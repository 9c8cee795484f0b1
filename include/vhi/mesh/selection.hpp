#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "vhi/mesh/mesh.hpp"

namespace vhi {

/// A part of a mesh: `"top"`, `{"left", condition}`, `where(condition)` or `at(point)`.
/// A selection that matches nothing is an error.
struct Selection {
  /// The whole boundary, or the whole domain where cells are meant.
  Selection() = default;
  Selection(const char* group, Predicate narrow = {})
      : Selection(std::string(group), std::move(narrow)) {}
  Selection(std::string group, Predicate narrow = {})
      : groups{std::move(group)}, condition(std::move(narrow)) {}

  std::vector<std::string> groups;  ///< Names, or tags in decimal.
  Predicate condition;              ///< On the centre of a facet or a cell.
  std::optional<Point> node;        ///< Instead: the node at this point.
};

/// The union of several groups.
inline Selection on(std::vector<std::string> groups, Predicate condition = {}) {
  Selection selection;
  selection.groups = std::move(groups);
  selection.condition = std::move(condition);
  return selection;
}

inline Selection where(Predicate condition) {
  return on({}, std::move(condition));
}

inline Selection at(const Point& node) {
  Selection selection;
  selection.node = node;
  return selection;
}

}  // namespace vhi
