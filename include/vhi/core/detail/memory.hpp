#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "vhi/core/detail/message.hpp"
#include "vhi/core/types.hpp"
#include "vhi/detail/cgroups.hpp"

#if __has_include(<sys/resource.h>) && __has_include(<unistd.h>)
#include <sys/resource.h>
#include <unistd.h>
#define VHI_DETAIL_POSIX
#endif

namespace vhi::detail {

/// The bytes that this process could ever have; infinite where the system does not tell.
inline double memory_limit() {
  double limit = read_quota().bytes;
#ifdef VHI_DETAIL_POSIX
  const auto pages = sysconf(_SC_PHYS_PAGES);
  if (pages > 0)
    limit =
        std::min(limit, static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE)));
  if (rlimit space{}; getrlimit(RLIMIT_AS, &space) == 0)
    limit = std::min(limit, static_cast<double>(space.rlim_cur));

#endif
  return limit;
}

/// Refuses at once what would only end with the process being killed.
inline void require_memory(double bytes, const std::string& what) {
  if (bytes < 1e8) return;
  const double limit = memory_limit();
  require(bytes <= limit, what, " is too large: it needs about ", std::ceil(bytes / 1e8) / 10,
          " GB of memory, and there are ", std::floor(limit / 1e8) / 10);
}

}  // namespace vhi::detail
