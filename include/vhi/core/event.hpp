#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace vhi {

/// What a solve did besides plain steps of its method. See docs/solvers.md.
enum class EventKind : std::uint8_t {
  line_search,         ///< Full steps made no progress, so the method of multipliers took over.
  full_steps,          ///< It handed back to full steps.
  penalty_path,        ///< Sites that chain the nodes together were treated as penalties.
  proximal,            ///< Newton's method handed over to the proximal iteration.
  restart,             ///< The solve began again, from its start or from zero.
  factorisation,       ///< A factorisation took the place of multigrid.
  extended_precision,  ///< The problem was solved with more digits.
  convex_round,        ///< A convex majorant of the non-convex laws was solved.
  friction_round,      ///< Coulomb friction was solved with fixed bounds.
  extra_pass,          ///< A step was solved again, with updated geometry, history or scheme.
  cut_step,            ///< A load or time step was dropped for a shorter one.
};

/// The kind's name with spaces, such as "line search".
inline std::string_view to_string(EventKind kind) {
  constexpr std::array names{"line search",        "full steps",   "penalty path",
                             "proximal",           "restart",      "factorisation",
                             "extended precision", "convex round", "friction round",
                             "extra pass",         "cut step"};
  return names[static_cast<std::size_t>(kind)];
}

/// One entry of `Result::events`.
struct Event {
  int iteration = 0;                    ///< How many iterations came before it.
  EventKind kind = EventKind::restart;  ///< What happened.
};

}  // namespace vhi
