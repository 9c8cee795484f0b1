#pragma once

#include <memory>
#include <vector>

#include "vhi/core/detail/convex_term.hpp"
#include "vhi/core/detail/operator.hpp"
#include "vhi/core/detail/site_table.hpp"
#include "vhi/core/structure.hpp"

namespace vhi::detail {

/// Copies share A and the structure. A solver knows by those pointers what it has set up.
struct ProblemData {
  AnyOperator op;
  Vector load;
  std::shared_ptr<const Structure> structure;
  Sites sites{};
  std::vector<ConvexTerm> globals{};  ///< A Φ, a K, or both in that order, on all of u.
  /// The load without the terms that only carry prescribed values, if they differ. Those are
  /// 1/h times larger than any real force, and so are no scale for the residual.
  Vector applied_load{};
  /// In a model's problem, flags the unknowns whose rows are diagonal and carry a prescribed value.
  std::shared_ptr<const std::vector<char>> prescribed{};
  /// With time terms, the applied load before their known part was taken off.
  Vector outer_load{};

  bool from_model() const { return prescribed != nullptr; }
};

/// What balances the force of an `Expansion`.
inline const Vector& external_load(const ProblemData& problem) {
  if (problem.outer_load.size() > 0) return problem.outer_load;
  return problem.applied_load.size() > 0 ? problem.applied_load : problem.load;
}

/// The value that a load gives each prescribed unknown, and zero for the others. Such a row of A is
/// a spring with the stiffness on its `diagonal`.
inline Vector prescribed_values(const ProblemData& problem, const Vector& load,
                                const Vector& diagonal) {
  Vector values = zeros(load.size());
  for (int i = 0; problem.prescribed && i < load.size(); ++i) {
    if ((*problem.prescribed)[i] != 0) values[i] = load[i] / diagonal[i];
  }
  return values;
}

inline void check_site(const ProblemData& problem, int site) {
  require(site >= 0 && site < problem.sites.size(), "there is no site ", site);
}

}  // namespace vhi::detail
