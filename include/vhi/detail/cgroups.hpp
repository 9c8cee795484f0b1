#pragma once

#include <limits>
#include <string>

#include "vhi/detail/config.hpp"

namespace vhi::detail {

/// What Linux's control groups allow a process. Containers, Slurm and systemd set limits there.
struct Quota {
  double bytes = std::numeric_limits<double>::infinity();
  double cores = std::numeric_limits<double>::infinity();
};

/// The least limits of the process's groups and of all groups above them, in cgroup v1 and v2.
/// `root` stands before every path.
Quota read_quota(const std::string& root = "");

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/detail/cgroups_impl.hpp"
#endif
