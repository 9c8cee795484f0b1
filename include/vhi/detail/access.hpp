#pragma once

#include <utility>

namespace vhi::detail {

/// The friend of the public classes, through which the library reaches what users cannot.
struct Access {
  /// What the object's member `data_` points to.
  template <class Public>
  static auto& data(Public& object) {
    return *object.data_;
  }

  /// What a solution keeps of the contact between its bodies.
  template <class Public>
  static auto& interfaces(Public& solution) {
    return solution.interfaces_;
  }

  template <class Public>
  static auto& gauss_means(Public& solution) {
    return solution.gauss_means_;
  }

  template <class Public>
  static auto& creep(Public& solution) {
    return solution.creep_;
  }

  template <class Public>
  static auto& ageing(Public& solution) {
    return solution.ageing_;
  }

  template <class Public>
  static auto& primitive(Public& field) {
    return field.primitive_;
  }

  /// Calls a private constructor.
  template <class Public, class... Parts>
  static Public make(Parts&&... parts) {
    return Public(std::forward<Parts>(parts)...);
  }
};

}  // namespace vhi::detail
