#pragma once

#include <fstream>
#include <string>

namespace benchmark {

/// From Linux. Unlike getrusage, it does not count the process that started this one.
inline double peak_bytes() {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kilobytes;
  }
  return 1024 * kilobytes;
}

}  // namespace benchmark
