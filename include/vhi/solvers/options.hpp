#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "vhi/core/result.hpp"
#include "vhi/linear/automatic.hpp"

namespace vhi {

enum class Method : std::uint8_t {
  newton,    ///< The safeguarded semismooth Newton method.
  proximal,  ///< The proximal iteration in the energy metric. It needs no Jacobian.
};

/// The defaults work in any units, because every step size and every test is relative.
struct Options {
  Method method = Method::newton;
  double tolerance = 1e-10;  ///< For each part of `Residual`.
  std::optional<int>
      max_iterations{};  ///< Default: 300 for Newton, 20,000 for the proximal iteration.
  LinearMethod linear = LinearMethod::automatic;
  Vector initial_u{};            ///< A warm start. Default: zero.
  Vector initial_multipliers{};  ///< As in `Result::multipliers`. Default: zero.
  std::function<void(const Iteration&)> on_iteration{};
};

namespace detail {

inline void check_options(const Options& options, int unknowns, int multipliers) {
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

inline std::string explain(const Result& result, bool finite) {
  switch (result.status) {
    case Status::converged:
      return "";
    case Status::iteration_limit:
      return text("the residual is still ", result.residual.max(), " after ", result.iterations(),
                  " iterations");
    case Status::no_equilibrium:
      return "there is no equilibrium: the load drives a motion that neither a support nor the "
             "contact resists. If only the mesh's asymmetry loads it, as with a rotation in a "
             "frictionless housing, prescribe it at one node";
    case Status::breakdown:
      break;
  }
  return finite ? "the linear solver failed: A is not strongly monotone, or is singular and its "
                  "kernel was not given"
                : "the operator or a law returned NaN or infinity";
}

inline void record(Result& result, Iteration iteration, const Options& options) {
  iteration.number = result.iterations() + 1;
  result.history.push_back(iteration);
  if (options.on_iteration) options.on_iteration(iteration);
}

}  // namespace detail
}  // namespace vhi
