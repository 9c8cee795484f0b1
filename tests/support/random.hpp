#pragma once

#include <cmath>
#include <cstdint>
#include <random>

#include "vhi/core/types.hpp"

namespace support {

/// Seeded numbers that are the same with every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  double log_uniform(double low, double high) {
    return std::exp(uniform(std::log(low), std::log(high)));
  }
  int integer(int low, int high) {
    return low + static_cast<int>(engine_() % static_cast<std::uint64_t>(high - low + 1));
  }
  bool chance(double probability) { return uniform(0, 1) < probability; }

  vhi::Matrix matrix(int rows, int columns) {
    vhi::Matrix m(rows, columns);
    for (int e = 0; e < m.size(); ++e) m(e) = uniform(-1, 1);
    return m;
  }
  vhi::Vector vector(int size) { return matrix(size, 1); }

 private:
  std::mt19937_64 engine_;
};

}  // namespace support
