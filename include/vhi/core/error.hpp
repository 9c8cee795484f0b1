#pragma once

#include <stdexcept>

#include "vhi/detail/config.hpp"

namespace vhi {

/// Bad input. The message names the cause. Non-convergence is a `Status`, never an `Error`. Where
/// this reference says that a function throws, it throws an `Error`.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace vhi
