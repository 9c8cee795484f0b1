#pragma once

#include <functional>
#include <utility>

namespace vhi::detail {

template <class Signature>
class FunctionRef;

/// A view of a callable, for parameters. It compiles much faster than `std::function`.
template <class R, class... Args>
class FunctionRef<R(Args...)> {
 public:
  template <class F>
  FunctionRef(const F& f)
      : object_(&f), call_([](const void* object, Args... args) -> R {
          return (*static_cast<const F*>(object))(std::forward<Args>(args)...);
        }) {}

  R operator()(Args... args) const { return call_(object_, std::forward<Args>(args)...); }

 private:
  const void* object_;
  R (*call_)(const void*, Args...);
};

}  // namespace vhi::detail
