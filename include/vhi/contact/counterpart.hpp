#pragma once

#include <memory>
#include <string>
#include <utility>

#include "vhi/mesh/selection.hpp"

namespace vhi {
namespace detail {
struct Interfaces;
struct InterfaceInput;
}  // namespace detail

/// The deformable surface that a contact zone meets: `"top"`, `{"top", condition}` or any other
/// `Selection` of boundary facets. `Selection()` is the whole boundary.
class Counterpart {
 public:
  /// None.
  Counterpart() = default;
  /// Any selection. `Elasticity::contact` throws unless it gives whole facets of the boundary.
  Counterpart(Selection surface);
  /// A group, or those of its facets whose centres meet a condition.
  Counterpart(const char* group, Predicate narrow = {})
      : Counterpart(Selection(group, std::move(narrow))) {}
  /// The same for a name in a string.
  Counterpart(std::string group, Predicate narrow = {})
      : Counterpart(Selection(std::move(group), std::move(narrow))) {}

  /// Whether a surface is given.
  explicit operator bool() const { return data_ != nullptr; }
  /// The selection that it was made from.
  const Selection& surface() const { return surface_; }

 private:
  friend struct detail::Access;

  Selection surface_;
  /// Through this pointer, only a program that has a counterpart compiles the mortar method.
  std::unique_ptr<detail::Interfaces> (*data_)(const detail::InterfaceInput&) = nullptr;
};

}  // namespace vhi
