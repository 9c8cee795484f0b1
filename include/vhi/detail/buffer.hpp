#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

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

/// Leaves new elements unset, so that the thread that fills them is the first to touch them.
template <class T>
struct LazyAllocator {
  using value_type = T;

  LazyAllocator() = default;
  template <class U>
  LazyAllocator(const LazyAllocator<U>& /*other*/) {}

  T* allocate(std::size_t size) {
    T* data = std::allocator<T>().allocate(size);
    advise_huge_pages(data, size * sizeof(T));
    return data;
  }
  void deallocate(T* data, std::size_t size) { std::allocator<T>().deallocate(data, size); }
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(const LazyAllocator&) const = default;
};

template <class T>
using Buffer = std::vector<T, LazyAllocator<T>>;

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
