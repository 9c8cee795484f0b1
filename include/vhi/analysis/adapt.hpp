#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "vhi/analysis/estimate.hpp"
#include "vhi/mesh/refine.hpp"

namespace vhi {

/// Dörfler's marking: the fewest cells whose squared indicators hold a fraction of the sum, the
/// largest first.
std::vector<int> mark_cells(const Vector& indicators, double fraction);

struct Adaptivity {
  double tolerance = 0.01;     ///< For the estimated relative error in the energy norm.
  int max_unknowns = 200'000;  ///< No refined mesh has more.
  double fraction = 0.6;       ///< Of the squared estimate, for `mark_cells`.
  std::vector<CurvedBoundary> curved{};
  std::optional<Steps> steps{};  ///< Follows the load on each mesh. All steps count for the error.
  std::function<void(const Solution&, const Estimate&)> on_level{};
};

struct AdaptiveResult {
  struct Level {
    int unknowns = 0;
    double estimate = 0;  ///< Relative.
  };

  Solution solution;  ///< On the last mesh. If a solve failed, that one.
  Estimate estimate{};
  std::vector<Level> levels{};
  bool reached_tolerance = false;  ///< Otherwise the budget ended the loop, or a solve failed.
};

/// Solves, estimates, marks and refines until the tolerance or the budget is reached. `make_model`
/// poses the problem on a mesh, and returns an `Elasticity` or a `Diffusion`.
AdaptiveResult solve_adaptively(const Mesh& mesh,
                                const std::function<Model(const Mesh&)>& make_model,
                                const Adaptivity& adaptivity = {}, Options options = {});

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/analysis/detail/adapt_impl.hpp"
#endif
