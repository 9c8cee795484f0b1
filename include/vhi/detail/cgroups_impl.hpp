#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <limits>
#include <string>
#include <string_view>

#include "vhi/detail/cgroups.hpp"

namespace vhi::detail {

/// A small file of the kernel, or nothing.
inline std::string kernel_file(const std::string& path) {
  std::string content;
  std::FILE* const file = std::fopen(path.c_str(), "r");
  if (file == nullptr) return content;
  for (int c = std::fgetc(file); c != EOF; c = std::fgetc(file)) content += static_cast<char>(c);
  std::fclose(file);
  return content;
}

/// Removes the text up to a separator, and returns it.
inline std::string_view next_field(std::string_view& rest, char separator) {
  const std::string_view field = rest.substr(0, rest.find(separator));
  rest.remove_prefix(std::min(rest.size(), field.size() + 1));
  return field;
}

/// "max", -1 and a missing file all mean that there is no limit.
inline double limit_in(std::string_view digits) {
  std::int64_t value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value > 0 ? static_cast<double>(value) : std::numeric_limits<double>::infinity();
}

inline void tighten(Quota& quota, const std::string& folder) {
  const auto share = [&](std::string_view time, std::string_view period) {
    if (std::isfinite(limit_in(period)))
      quota.cores = std::min(quota.cores, limit_in(time) / limit_in(period));
  };
  for (const char* name : {"/memory.max", "/memory.limit_in_bytes"})
    quota.bytes = std::min(quota.bytes, limit_in(kernel_file(folder + name)));
  const std::string both = kernel_file(folder + "/cpu.max");
  std::string_view period = both;
  const std::string_view time = next_field(period, ' ');
  share(time, period);
  share(kernel_file(folder + "/cpu.cfs_quota_us"), kernel_file(folder + "/cpu.cfs_period_us"));
}

VHI_INLINE Quota read_quota(const std::string& root) {
  Quota quota;
  const std::string groups = kernel_file(root + "/proc/self/cgroup");
  for (std::string_view rest = groups; !rest.empty();) {
    // A line is "number:controllers:path". Version 2 names no controllers.
    std::string_view path = next_field(rest, '\n');
    next_field(path, ':');
    std::string mount = root + "/sys/fs/cgroup/";
    mount += next_field(path, ':');
    // A container may see its own group as the top one, so the walk always ends there.
    while (path.starts_with('/')) {
      tighten(quota, mount + std::string(path));
      path = path.substr(0, path.rfind('/'));
    }
    tighten(quota, mount);
  }
  return quota;
}

}  // namespace vhi::detail
