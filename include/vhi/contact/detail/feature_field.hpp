#pragma once

#include <concepts>
#include <type_traits>
#include <utility>

#include "vhi/core/field.hpp"

namespace vhi::detail {

/// A `Field` that asks for a feature of the library. Whatever can give it a value also takes the
/// feature's methods from `Install`, so only a program that does so compiles them.
template <auto Install>
class FeatureField {
 public:
  using HeldField = Field;

  FeatureField() = default;
  template <class From>
    requires(!std::same_as<std::remove_cvref_t<From>, FeatureField> &&
             std::convertible_to<From, Field>)
  FeatureField(From&& from) : field_(as_field(std::forward<From>(from))), methods_(Install()) {}

  double operator()(const Point& x, double t = 1) const { return field_(x, t); }
  explicit operator bool() const { return static_cast<bool>(field_); }
  bool is_constant() const { return field_.is_constant(); }

  operator const Field&() const& { return field_; }
  operator Field&() & {
    methods_ = Install();  // the caller may assign to it
    return field_;
  }

  Field* operator&() { return &static_cast<Field&>(*this); }
  const Field* operator&() const { return &field_; }

  /// Null unless the field is given.
  auto methods() const { return field_ ? methods_ : nullptr; }

 private:
  static Field as_field(Field field) { return field; }

  Field field_;
  decltype(Install()) methods_ = nullptr;
};

struct ObstacleMethods;
struct HistoryMethods;
const ObstacleMethods* obstacle_methods();
const HistoryMethods* history_methods();

using ObstacleField = FeatureField<obstacle_methods>;
using HistoryField = FeatureField<history_methods>;

}  // namespace vhi::detail
