#pragma once

#include <string>

#include "vhi/models/model.hpp"

namespace vhi {

/// Whether the discrete problem has just one solution.
struct Uniqueness {
  bool guaranteed = false;  ///< `energy_ratio` < 1, and the problem is one that the theory covers.
  std::string message{};    ///< The verdict and its reason.

  double nonconvexity = 0;  ///< α_ψ; infinite for a downward jump.
  /// The least ‖v‖²_V / ∫_Δ |γv|², over the non-convex laws' Δ and γ. The paper's λ_ν or λ_τ.
  double trace_eigenvalue = 0;
  double trace_constant = infinity;  ///< c_Δ = λ^−½.
  double monotonicity = 0;           ///< m_A, the constant of strong monotonicity.
  bool smallness_holds = false;      ///< The paper's α_ψ c_Δ² < m_A.
  /// The greatest ∫_Δ α_ψ |γv|² / ⟨Av, v⟩. Being below 1 is the same condition in the energy norm,
  /// where it is sharper.
  double energy_ratio = infinity;
};

/// Checks the smallness condition with ‖v‖_V = ‖ε(v)‖ in L², or ‖∇v‖ in a scalar problem. A model
/// that depends on rates or has a cohesive law gets no guarantee. Throws if an inner solve fails,
/// or if a law is found to fall faster, or a material to be softer, than it declares.
Uniqueness check_uniqueness(const Model& model);

/// Checks it in the energy norm, where m_A = 1. A nonlinear A needs a matrix B with
/// ⟨A(u) − A(v), u − v⟩ ≥ (u − v)ᵀB(u − v). Throws as for a model, and unless a given B is finite,
/// of the size of A, and not found to exceed it.
Uniqueness check_uniqueness(const Problem& problem, const SparseMatrix& lower_bound = {});

/// A bound on the distance from any iterate to the exact discrete solution, in the energy norm of A
/// or B. It is infinite unless uniqueness is guaranteed. Throws as `check_uniqueness` does, and if
/// the result's sizes are not the problem's.
double error_bound(const Problem& problem, const Result& result,
                   const SparseMatrix& lower_bound = {});

/// The same for a result of `model.solve()`.
double error_bound(const Model& model, const Solution& solution);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/analysis/detail/uniqueness_impl.hpp"
#endif
