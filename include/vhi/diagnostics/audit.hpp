#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "vhi/core/types.hpp"

namespace vhi {

/// One check of a result against the physical problem, where it came closest to failing.
struct AuditCheck {
  std::string name{};           ///< As in docs/audit.md. It never changes.
  double figure = 0;            ///< A length, a force, a moment or an energy.
  double limit = 0;             ///< The greatest figure that passes there.
  Point place = Point::Zero();  ///< Before the displacement.

  /// Whether the figure is within its limit.
  bool passed() const { return figure <= limit; }
};

/// What the audit of a solved step has found. A step that fails it has `Status::rejected`.
struct Audit {
  std::vector<AuditCheck> checks{};  ///< Those that apply. A model without contact has none.

  /// Whether all checks have passed.
  bool passed() const {
    return std::all_of(checks.begin(), checks.end(),
                       [](const AuditCheck& check) { return check.passed(); });
  }
};

}  // namespace vhi
