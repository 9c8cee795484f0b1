#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "vhi/core/detail/message.hpp"
#include "vhi/core/detail/vectors.hpp"
#include "vhi/solvers/options.hpp"

namespace vhi::detail {

inline void check_options(const Options& options, int unknowns, int multipliers) {
  // Some flags remove the tests for NaN and set no macro that could be checked when compiling.
  const volatile double unknown = not_a_number;
  require(std::isnan(unknown),
          "vhi needs infinity and NaN, but was compiled with a flag that assumes there are none");
  require(options.tolerance > 0 && options.tolerance < 1,
          "the tolerance must lie between 0 and 1; it is ", options.tolerance);
  require(options.max_iterations.value_or(0) >= 0, "max_iterations must not be negative");
  const auto check_start = [](const Vector& v, int size, const char* name) {
    require(v.size() == 0 || v.size() == size, name, " has ", v.size(), " entries, but needs ",
            size);
    require(all_finite(v), name, " holds NaN or infinity");
  };
  check_start(options.initial_u, unknowns, "initial_u");
  check_start(options.initial_multipliers, multipliers, "initial_multipliers");
}

/// The message for a result's status.
inline std::string explain(const Result& result, int iterations, bool finite = true,
                           bool at_floor = false) {
  const bool only_defect = result.residual.equilibrium < 1e-3 * result.residual.penetration;
  switch (result.status) {
    case Status::converged:
    case Status::rejected:
      return "";
    case Status::iteration_limit:
      return text("the residual is still ", result.residual.max(), " after ", iterations,
                  " iterations",
                  at_floor      ? ", and rounding errors keep it from falling"
                  : only_defect ? ". The forces balance, but some sites miss their laws: "
                                  "constraints may contradict each other"
                                : "");
    case Status::no_equilibrium:
      return "there is no equilibrium: the load drives a motion that neither A nor the sites "
             "resist";
    case Status::breakdown:
      break;
  }
  return finite ? "the linear solver failed: A is not strongly monotone, or is singular and its "
                  "kernel was not given, or is too ill-conditioned for the tolerance"
                : "the operator or a law returned NaN or infinity";
}

/// `error` is the share of u that may be wrong.
inline Result refused_for_rounding(Result result, double error) {
  result.status = Status::breakdown;
  result.message = text("rounding could change u by ", std::min(error, 1.0),
                        " of its size: the problem is too ill-conditioned for double precision");
  return result;
}

}  // namespace vhi::detail
