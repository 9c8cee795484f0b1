#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/laws/scalar_law.hpp"

namespace vhi::detail {

/// A model's prescribed unknowns hang on springs, which an added site, Φ or K would stretch. If
/// there are such, this is the problem with a further site that holds each of them.
inline std::optional<ProblemData> with_held_unknowns(const ProblemData& problem) {
  if (!problem.prescribed) return std::nullopt;
  const std::vector<char>& fixed = *problem.prescribed;
  std::vector<int> pulled;
  for (const int i : problem.sites.unknown) {
    if (fixed[i] != 0) pulled.push_back(i);
  }
  for (int i = 0; i < count(fixed) && !problem.globals.empty(); ++i) {
    if (fixed[i] != 0) pulled.push_back(i);
  }
  if (pulled.empty()) return std::nullopt;
  sort_unique(pulled);

  ProblemData held = problem;
  const Tangent tangent = problem.op.tangent(zeros(problem.op.size));
  const Vector values = prescribed_values(problem, problem.load, *tangent.diagonal);
  const ScalarLaw rigid = bilateral();
  for (const int i : pulled) {
    held.sites.add(rigid, {.unknowns = {i}, .offset = SiteVector::Constant(1, values[i])},
                   problem.op.size);
  }
  return held;
}

}  // namespace vhi::detail
