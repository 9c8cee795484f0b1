#pragma once

#include <Eigen/Core>

// Bounds are infinite and failures travel as NaN. A compiler that assumes neither exists removes
// the tests for them, and a failed solve would count as converged.
#if defined(__FAST_MATH__) || defined(_M_FP_FAST) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "vhi needs infinity and NaN: compile without -ffast-math, -Ofast and -ffinite-math-only"
#endif

// The bodies of a header's functions are in detail/NAME_impl.hpp. The header includes that file,
// unless VHI_COMPILED says that the sources in vhi/compiled do.
#ifndef VHI_COMPILED
#define VHI_INLINE inline
#else
#define VHI_INLINE

namespace vhi::detail {

/// Flags such as -march change how Eigen allocates, and memory crosses between the library and its
/// user. The library defines this function for its own flags only, so a mismatch does not link.
template <int HeapBytes, int StackBytes, bool PlainMalloc>
bool give_vhi_compiled_the_same_flags_as_this_file() noexcept;

#define VHI_DETAIL_ALIGNMENT \
  EIGEN_DEFAULT_ALIGN_BYTES, EIGEN_MAX_STATIC_ALIGN_BYTES, (EIGEN_MALLOC_ALREADY_ALIGNED != 0)

template <>
bool give_vhi_compiled_the_same_flags_as_this_file<VHI_DETAIL_ALIGNMENT>() noexcept;

[[maybe_unused]] static const bool same_flags =
    give_vhi_compiled_the_same_flags_as_this_file<VHI_DETAIL_ALIGNMENT>();

}  // namespace vhi::detail
#endif
