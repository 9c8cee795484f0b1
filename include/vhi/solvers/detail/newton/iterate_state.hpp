#pragma once

#include "vhi/solvers/detail/newton/kernel_basis.hpp"
#include "vhi/solvers/detail/newton/site_state.hpp"

namespace vhi::detail {

/// A point (u, λ), and the forces there.
struct IterateState {
  SiteState state;
  KernelBasis kernel;
  Vector u{};
  Vector internal{};       ///< A(u).
  Vector contact{};        ///< Σ w γᵀμ.
  Vector unbalanced{};     ///< A(u) − f + Σ w γᵀμ: the gradient of the augmented Lagrangian.
  double global_norm = 0;  ///< Of the force of a Φ or K that is kept apart from the sites.
};

}  // namespace vhi::detail
