#include <chrono>
#include <vhi/detail/cgroups.hpp>
#include <vhi/detail/crowding.hpp>

#include "support/testing.hpp"

TEST_CASE("the limits of a container or a batch job are found", "[core][quick]") {
  const Scratch root;
  const auto put = [&](const std::string& name, const std::string& content) {
    create_directories((root.path / name).parent_path());
    write_file(root.path / name, content + "\n");
  };
  detail::Quota expected;
  SECTION("no control groups") {}
  SECTION("version 2, with limits on groups above the process's own") {
    put("proc/self/cgroup", "0::/slurm/job_7/step_0");
    put("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max");
    put("sys/fs/cgroup/slurm/job_7/step_0/cpu.max", "max 100000");
    put("sys/fs/cgroup/slurm/job_7/memory.max", "2000000000");
    put("sys/fs/cgroup/slurm/memory.max", "8000000000");
    put("sys/fs/cgroup/slurm/cpu.max", "150000 100000");
    put("sys/fs/cgroup/other/memory.max", "1000");
    expected = {2e9, 1.5};
  }
  SECTION("version 2 in a container") {
    put("proc/self/cgroup", "0::/");
    put("sys/fs/cgroup/memory.max", "500000000");
    expected.bytes = 5e8;
  }
  SECTION("version 1, in a container that sees its group as the top one") {
    put("proc/self/cgroup",
        "5:memory:/docker/ab\n3:cpu,cpuacct:/docker/ab\n1:name=systemd:/docker/ab");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000000000");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "200000");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "50000");
    expected = {3e9, 4};
  }
  SECTION("version 1 without a quota") {
    put("proc/self/cgroup", "3:cpu:/");
    put("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1");
    put("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000");
  }
  const detail::Quota quota = detail::read_quota(root.path.string());
  CHECK(quota.bytes == expected.bytes);
  CHECK(quota.cores == expected.cores);
}

TEST_CASE("threads that keep waiting for each other give way to one, for a while",
          "[core][quick]") {
  using std::chrono::milliseconds;
  detail::Crowding crowding;
  auto now = detail::Crowding::Clock::time_point() + milliseconds(1000);
  crowding.report(now, milliseconds(50));
  CHECK_FALSE(crowding.calls_for_one_thread(now));
  now += milliseconds(500);
  for (int loop = 0; loop < 3; ++loop) crowding.report(now += milliseconds(10), milliseconds(4));
  CHECK(crowding.calls_for_one_thread(now + milliseconds(100)));
  CHECK_FALSE(crowding.calls_for_one_thread(now + milliseconds(2000)));
}
