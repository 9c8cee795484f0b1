#pragma once

#include <type_traits>

namespace vhi::detail {

/// `method(&T::name)` compiles if T has a member function of that name, whatever its signature. An
/// optional member that is there but does not fit can then be refused instead of ignored.
template <class Pointer>
  requires std::is_member_function_pointer_v<Pointer> ||
           std::is_function_v<std::remove_pointer_t<Pointer>>
void method(Pointer /*member*/) {}

}  // namespace vhi::detail
