#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "vhi/core/law.hpp"

namespace vhi {

/// A quadrature point of Δ. It adds w γᵀ ∂j(γu − offset) to the inclusion. All its numbers must be
/// finite.
struct Site {
  /// The entries of u that γ reads, each from 0 to `Problem::size` − 1.
  std::vector<int> unknowns{};
  Matrix map{};         ///< γ: one to three rows, a column per unknown. Default: identity.
  double weight = 1;    ///< w > 0.
  SiteVector offset{};  ///< An entry for each row of γ. Default: zero.
  /// An earlier scalar site. The positive part of its multiplier scales j, as the pressure scales
  /// Coulomb friction. That site must not be scaled itself.
  std::optional<int> scaled_by{};
  /// Names the site from one problem to the next, so that a `Solver` carries its multiplier over.
  /// Sites without a key are matched in their order. The models' own keys are negative. A solve
  /// throws if two sites have the same.
  std::optional<std::int64_t> key{};
};

}  // namespace vhi
