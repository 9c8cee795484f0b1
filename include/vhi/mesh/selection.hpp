#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "vhi/mesh/mesh.hpp"

namespace vhi {

/// A part of a mesh: `"top"`, `{"left", condition}`, `where(condition)` or `at(point)`. A selection
/// that matches nothing is an error. So is a group that the mesh does not have, or one of a kind
/// that the call cannot use. The call that takes the selection throws.
struct Selection {
  /// The whole boundary, or the whole domain where cells are meant.
  Selection() = default;
  /// A group, or the part of it that meets a condition.
  Selection(const char* group, Predicate narrow = {})
      : Selection(std::string(group), std::move(narrow)) {}
  /// The same for a name in a string.
  Selection(std::string group, Predicate narrow = {})
      : groups{std::move(group)}, condition(std::move(narrow)) {}

  std::vector<std::string> groups;  ///< Names, or tags in decimal.
  Predicate condition;              ///< On a node, or the centre of a facet or a cell.
  std::optional<Point> node;        ///< Instead: the node at this point.
};

/// The union of several groups. A condition narrows it.
inline Selection on(std::vector<std::string> groups, Predicate condition = {}) {
  Selection selection;
  selection.groups = std::move(groups);
  selection.condition = std::move(condition);
  return selection;
}

/// The boundary facets, or the cells where those are meant, whose centres meet a condition.
inline Selection where(Predicate condition) {
  return on({}, std::move(condition));
}

/// The node at a point. The point may miss it by a hundredth of the distance to the nearest other
/// corner of its cells; beyond that, the call that takes the selection throws.
inline Selection at(const Point& node) {
  Selection selection;
  selection.node = node;
  return selection;
}

}  // namespace vhi
