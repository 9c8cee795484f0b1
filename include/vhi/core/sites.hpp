#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "vhi/core/law.hpp"

namespace vhi {

/// A quadrature point of Δ. It adds w γᵀ ∂j(γu − offset) to the inclusion.
struct Site {
  std::vector<int> unknowns{};  ///< The entries of u that γ reads.
  Matrix map{};                 ///< γ: one to three rows, a column per unknown. Default: identity.
  double weight = 1;            ///< w > 0.
  SiteVector offset{};          ///< Default: zero.
  /// An earlier scalar site. The positive part of its multiplier scales j, as the pressure scales
  /// Coulomb friction.
  std::optional<int> scaled_by{};
  /// Names the site from one problem to the next, so that a `Solver` carries its multiplier over.
  /// Sites without a key are matched in their order. The models' own keys are negative.
  std::optional<std::int64_t> key{};
};

}  // namespace vhi
