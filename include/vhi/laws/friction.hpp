#pragma once

#include "vhi/laws/piecewise_linear.hpp"

namespace vhi {

/// The law j(|z|) for a vector z. Only the part z ≥ 0 of the profile j matters.
Law radial(const ScalarLaw& profile);

/// Tresca friction j(z) = bound |z|, with the paper's f_b as the bound.
ScalarLaw tresca(double bound);

/// Friction whose bound moves from a to b as the slip grows: j'(r) = (a − b) exp(−βr) + b.
ScalarLaw slip_weakening(double static_bound, double kinetic_bound, double decay);

/// Friction whose bound is a coefficient times the contact pressure.
struct Coulomb {
  ScalarLaw coefficient;  ///< Its derivative is the coefficient as a function of the slip.
};

/// Coulomb friction with a constant coefficient.
Coulomb coulomb(double coefficient);

/// Coulomb friction whose coefficient weakens with slip, as in `slip_weakening`.
Coulomb coulomb(double static_coefficient, double kinetic_coefficient, double decay);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/laws/detail/friction_impl.hpp"
#endif
