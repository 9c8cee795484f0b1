#pragma once

#include <algorithm>
#include <concepts>
#include <functional>
#include <initializer_list>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "vhi/core/detail/field_call.hpp"
#include "vhi/core/detail/message.hpp"
#include "vhi/core/detail/primitive.hpp"
#include "vhi/core/types.hpp"
#include "vhi/detail/access.hpp"

namespace vhi {

/// A callable `f(x)` or `f(x, t)` of the position and the load time, with a result like `R`.
template <class F, class R>
concept FieldFunction =
    detail::NotEigen<F> && (std::is_invocable_r_v<R, const F&, const Point&> ||
                            std::is_invocable_r_v<R, const F&, const Point&, double>);

/// A number, or a function of the position and the load time. A model throws if it meets a value
/// that is not finite.
class Field {
 public:
  /// No field: zero where a value is needed, and `false` as a condition.
  Field() = default;
  /// A constant. It counts as given even if it is zero.
  Field(double value) : value_(value), given_(true) {}
  /// Keeps a copy of a callable `f(x)` or `f(x, t)`.
  template <class F>
    requires(!std::same_as<F, Field> && FieldFunction<F, double>)
  Field(F f)
      : function_([f = std::move(f)](const Point& x, double t) -> double {
          return detail::call_field(f, x, t);
        }),
        given_(true) {}

  /// The value at x and t. A static solve has t = 1.
  double operator()(const Point& x, double t = 1) const {
    return function_ ? function_(x, t) : value_;
  }
  /// Whether a number or a function was given.
  explicit operator bool() const { return given_; }
  /// Whether it holds no function, whatever that would return.
  bool is_constant() const { return !function_; }

 private:
  friend struct detail::Access;

  std::function<double(const Point&, double)> function_;
  std::shared_ptr<const detail::Primitive> primitive_;  ///< Null unless it is a built-in obstacle.
  double value_ = 0;
  bool given_ = false;
};

/// A list of fields such as `{0, -9.81}`, or a function that returns an Eigen vector.
class VectorField {
 public:
  /// Zero. It has no components, and so `fits` neither 2D nor 3D.
  VectorField() = default;
  /// From its components. Throws if there are more than three.
  VectorField(std::initializer_list<Field> components)
      : VectorField(std::vector<Field>(components)) {}
  /// The same from a vector of them.
  explicit VectorField(std::vector<Field> components) : components_(std::move(components)) {
    detail::require(components_.size() <= 3, "a vector has at most 3 components, not ",
                    components_.size());
  }
  /// A constant.
  VectorField(const Point& value) : components_{value.x(), value.y(), value.z()} {}
  /// Keeps a copy of a callable `f(x)` or `f(x, t)`.
  template <class F>
    requires(!std::same_as<F, VectorField> && FieldFunction<F, Vector>)
  VectorField(F f)
      : function_([f = std::move(f)](const Point& x, double t) {
          const auto value = detail::call_field(f, x, t);
          detail::require(value.size() <= 3, "a vector has at most 3 components, not ",
                          value.size());
          Point padded = Point::Zero();
          for (int a = 0; a < value.size(); ++a) padded[a] = value[a];
          return padded;
        }) {}

  /// The value at x and t, padded with zeros. Throws if a function gives over three components.
  Point operator()(const Point& x, double t = 1) const {
    if (function_) return function_(x, t);
    Point value = Point::Zero();
    for (int a = 0; a < detail::count(components_); ++a) value[a] = components_[a](x, t);
    return value;
  }
  /// Whether all its components are numbers.
  bool is_constant() const {
    return !function_ && std::ranges::all_of(components_, &Field::is_constant);
  }

  /// Whether the field can be a vector in this dimension. In 2D a third component must be zero. A
  /// function always fits.
  bool fits(int dimension) const {
    const int size = detail::count(components_);
    return function_ || size == dimension ||
           (size == 3 && components_[2].is_constant() && components_[2](Point::Zero()) == 0);
  }

 private:
  std::function<Point(const Point&, double)> function_;
  std::vector<Field> components_;
};

}  // namespace vhi
