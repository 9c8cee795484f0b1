#pragma once

#include <array>
#include <cstring>

#include "vhi/core/detail/small_blocks.hpp"

namespace vhi::detail {

/// Σ block × x for column-major blocks of Height × Width: the inner loop of all sparse products.
///
/// No compiler vectorises such short columns well, so the specialisations below say how. They use
/// 16 bytes at a time, which every 64-bit processor can.
template <int Height, int Width, class T>
class BlockSum {
 public:
  [[gnu::always_inline]] void add(const T* block, const T* x) {
    multiply_add<Height, Width, 1>(block, x, sum_.data());
  }
  [[gnu::always_inline]] std::array<T, Height> total() const { return sum_; }

 private:
  std::array<T, Height> sum_{};
};

#ifdef __GNUC__

using Floats = float __attribute__((vector_size(16)));
using Doubles = double __attribute__((vector_size(16)));

[[gnu::always_inline]] inline Floats four_at(const float* values) {
  Floats lanes;
  std::memcpy(&lanes, values, sizeof lanes);
  return lanes;
}

/// The upper lanes are zero.
[[gnu::always_inline]] inline Floats two_at(const float* values) {
  double pair = 0;
  std::memcpy(&pair, values, sizeof pair);
  return __builtin_bit_cast(Floats, Doubles{pair, 0});
}

[[gnu::always_inline]] inline Doubles two_at(const double* values) {
  Doubles lanes;
  std::memcpy(&lanes, values, sizeof lanes);
  return lanes;
}

/// Two columns side by side.
template <int Width>
class BlockSum<2, Width, float> {
 public:
  [[gnu::always_inline]] void add(const float* block, const float* x) {
    const Floats pair = two_at(x);
    Floats product = four_at(block) * Floats{pair[0], pair[0], pair[1], pair[1]};
    for (int k = 2; k < Width; ++k) product += two_at(block + 2 * k) * x[k];
    sum_ += product;
  }
  [[gnu::always_inline]] std::array<float, 2> total() const {
    const Floats sum = sum_ + Floats{sum_[2], sum_[3], sum_[2], sum_[3]};
    return {sum[0], sum[1]};
  }

 private:
  Floats sum_{};
};

/// Each column comes with the entry behind it, and the last with the one before it.
template <int Width>
class BlockSum<3, Width, float> {
 public:
  [[gnu::always_inline]] void add(const float* block, const float* x) {
    Floats product = four_at(block) * x[0];
#pragma GCC unroll 4
    for (int k = 1; k < Width - 1; ++k) product += four_at(block + 3 * k) * x[k];
    early_ += product;
    last_ += four_at(block + 3 * Width - 4) * x[Width - 1];
  }
  [[gnu::always_inline]] std::array<float, 3> total() const {
    const Floats sum = early_ + Floats{last_[1], last_[2], last_[3], last_[3]};
    return {sum[0], sum[1], sum[2]};
  }

 private:
  Floats early_{};
  Floats last_{};
};

/// The first four and the last four entries of each column.
template <int Width>
class BlockSum<6, Width, float> {
 public:
  [[gnu::always_inline]] void add(const float* block, const float* x) {
    Floats upper = four_at(block) * x[0];
    Floats lower = four_at(block + 2) * x[0];
#pragma GCC unroll 5
    for (int k = 1; k < Width; ++k) {
      upper += four_at(block + 6 * k) * x[k];
      lower += four_at(block + 6 * k + 2) * x[k];
    }
    upper_ += upper;
    lower_ += lower;
  }
  [[gnu::always_inline]] std::array<float, 6> total() const {
    return {upper_[0], upper_[1], upper_[2], upper_[3], lower_[2], lower_[3]};
  }

 private:
  Floats upper_{};
  Floats lower_{};
};

template <>
class BlockSum<2, 2, double> {
 public:
  [[gnu::always_inline]] void add(const double* block, const double* x) {
    sum_ += two_at(block) * x[0] + two_at(block + 2) * x[1];
  }
  [[gnu::always_inline]] std::array<double, 2> total() const { return {sum_[0], sum_[1]}; }

 private:
  Doubles sum_{};
};

template <>
class BlockSum<3, 3, double> {
 public:
  [[gnu::always_inline]] void add(const double* block, const double* x) {
    upper_ += two_at(block) * x[0] + two_at(block + 3) * x[1] + two_at(block + 6) * x[2];
    last_ += block[2] * x[0] + block[5] * x[1] + block[8] * x[2];
  }
  [[gnu::always_inline]] std::array<double, 3> total() const {
    return {upper_[0], upper_[1], last_};
  }

 private:
  Doubles upper_{};
  double last_ = 0;
};

#endif

}  // namespace vhi::detail
