#pragma once

#include <memory>
#include <utility>

namespace vhi::detail {

/// A value on the heap. Only the first constructor needs the definition of T, so a public class can
/// hold one without including it.
template <class T>
class Indirect {
 public:
  explicit Indirect(T&& value)
      : value_(new T(std::move(value)), [](T* old) { delete old; }),
        clone_([](const T& original) { return new T(original); }) {}
  Indirect(const Indirect& other)
      : value_(other.value_ ? other.clone_(*other) : nullptr, other.value_.get_deleter()),
        clone_(other.clone_) {}
  Indirect(Indirect&&) noexcept = default;
  Indirect& operator=(Indirect other) noexcept {
    value_.swap(other.value_);
    return *this;
  }
  ~Indirect() = default;

  T& operator*() { return *value_; }
  const T& operator*() const { return *value_; }
  T* operator->() { return value_.get(); }
  const T* operator->() const { return value_.get(); }

 private:
  std::unique_ptr<T, void (*)(T*)> value_;
  T* (*clone_)(const T&);
};

}  // namespace vhi::detail
