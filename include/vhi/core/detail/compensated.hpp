#pragma once

#include <cmath>

namespace vhi::detail {

/// A sum of products that keeps the rounding errors of both, and so has twice the digits.
class CompensatedSum {
 public:
  void add(double a, double b) {
    // Volatile, because a fused product or a regrouped sum would cancel the errors.
    const volatile double product = a * b;
    const volatile double next = sum_ + product;
    const volatile double taken = next - sum_;
    const volatile double kept = next - taken;
    const volatile double lost_of_sum = sum_ - kept;
    const volatile double lost_of_product = product - taken;
    error_ += lost_of_sum + lost_of_product + std::fma(a, b, -product);
    sum_ = next;
  }

  double total() const { return sum_ + error_; }

 private:
  double sum_ = 0;
  double error_ = 0;
};

/// Adds to a number that is kept as a rounded value and a remainder.
inline void add_with_remainder(double& value, double& remainder, double change) {
  const double whole = remainder + change;
  const double next = value + whole;
  remainder = whole - (next - value);
  value = next;
}

}  // namespace vhi::detail
