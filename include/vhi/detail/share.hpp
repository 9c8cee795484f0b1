#pragma once

#include <memory>
#include <type_traits>
#include <utility>

namespace vhi::detail {

[[gnu::noinline]] inline std::shared_ptr<void> share_erased(void* object, void (*destroy)(void*)) {
  return {object, destroy};
}

/// As `std::make_shared`, but all types have one control block. That of `make_shared` takes some 45
/// functions for each type, and its virtual members make every program compile the type's
/// destructor, even one that never makes the type.
template <class T, class... Arguments>
std::shared_ptr<T> share(Arguments&&... arguments) {
  using Plain = std::remove_const_t<T>;
  auto* const object = new Plain(std::forward<Arguments>(arguments)...);
  return {share_erased(object, [](void* old) { delete static_cast<Plain*>(old); }), object};
}

}  // namespace vhi::detail
