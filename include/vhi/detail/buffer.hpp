#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <memory>
#include <type_traits>
#include <utility>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace vhi::detail {

/// Asks for huge pages under a large array: faulting it in 4 kB at a time costs more than
/// filling it. The advice may be ignored.
inline void advise_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = std::size_t{1} << 21;
  if (std::align(page, page, data, bytes) != nullptr) {
    madvise(data, bytes / page * page, MADV_HUGEPAGE);
  }
#endif
}

/// The memory of a `Buffer`. All element types share this code, and no caller inlines it.
class Bytes {
 public:
  Bytes() = default;
  [[gnu::noinline]] Bytes(const Bytes& other) { *this = other; }
  Bytes(Bytes&& other) noexcept
      : data(std::exchange(other.data, nullptr)),
        size(std::exchange(other.size, 0)),
        capacity(std::exchange(other.capacity, 0)) {}
  [[gnu::noinline]] Bytes& operator=(const Bytes& other) {
    if (this == &other) return *this;
    size = 0;
    resize(other.size);
    if (size > 0) std::memcpy(data, other.data, size);
    return *this;
  }
  [[gnu::noinline]] Bytes& operator=(Bytes&& other) noexcept {
    Bytes taken(std::move(other));
    std::swap(data, taken.data);
    std::swap(size, taken.size);
    std::swap(capacity, taken.capacity);
    return *this;
  }
  [[gnu::noinline]] ~Bytes() { ::operator delete(data); }

  [[gnu::noinline]] void reserve(std::size_t bytes) {
    if (bytes <= capacity) return;
    void* const larger = ::operator new(bytes);
    advise_huge_pages(larger, bytes);
    if (size > 0) std::memcpy(larger, data, size);
    ::operator delete(std::exchange(data, larger));
    capacity = bytes;
  }

  [[gnu::noinline]] void resize(std::size_t bytes) {
    if (bytes > capacity) reserve(std::max(bytes, 2 * size));
    size = bytes;
  }

  void* data = nullptr;
  std::size_t size = 0;
  std::size_t capacity = 0;
};

/// A `std::vector` of plain data that leaves new elements unset, so that the thread that fills them
/// is the first to touch them. It also takes a fraction of the time to compile.
template <class T>
class Buffer {
 public:
  static_assert(std::is_trivially_copyable_v<T>);
  using value_type = T;

  Buffer() = default;
  explicit Buffer(std::size_t size) { resize(size); }
  Buffer(std::size_t size, T value) { assign(size, value); }
  Buffer(std::initializer_list<T> values) : Buffer(values.size()) {
    std::copy(values.begin(), values.end(), begin());
  }

  std::size_t size() const { return bytes_.size / sizeof(T); }
  bool empty() const { return bytes_.size == 0; }
  T* data() { return static_cast<T*>(bytes_.data); }
  const T* data() const { return static_cast<const T*>(bytes_.data); }
  T* begin() { return data(); }
  const T* begin() const { return data(); }
  T* end() { return data() + size(); }
  const T* end() const { return data() + size(); }
  T& operator[](std::size_t i) { return data()[i]; }
  const T& operator[](std::size_t i) const { return data()[i]; }
  T& back() { return end()[-1]; }
  const T& back() const { return end()[-1]; }

  void reserve(std::size_t size) { bytes_.reserve(size * sizeof(T)); }
  void resize(std::size_t size) { bytes_.resize(size * sizeof(T)); }
  void clear() { bytes_.size = 0; }
  [[gnu::noinline]] void assign(std::size_t size, T value) {
    clear();
    resize(size);
    std::fill(begin(), end(), value);
  }
  void push_back(T value) {
    if (bytes_.size < bytes_.capacity) {
      bytes_.size += sizeof(T);
    } else {
      bytes_.resize(bytes_.size + sizeof(T));
    }
    back() = value;
  }
  void pop_back() { bytes_.size -= sizeof(T); }

  bool operator==(const Buffer& other) const {
    return std::equal(begin(), end(), other.begin(), other.end());
  }

 private:
  Bytes bytes_;
};

/// Asks for the memory some bytes away, which will soon be read. It need not exist.
[[gnu::always_inline]] inline void prefetch([[maybe_unused]] const void* address,
                                            [[maybe_unused]] int bytes = 0) {
#ifdef __GNUC__
  // As a number, because a pointer must not leave its array.
  const auto target = __builtin_bit_cast(std::intptr_t, address) + bytes;
  __builtin_prefetch(__builtin_bit_cast(const void*, target));
#endif
}

}  // namespace vhi::detail
