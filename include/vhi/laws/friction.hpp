#pragma once

#include "vhi/laws/piecewise_linear.hpp"

namespace vhi {

/// The law j(|z|) for a vector z. Only the part z ≥ 0 of the profile j matters. Throws if the
/// profile's bounds exclude 0.
Law radial(const ScalarLaw& profile);

/// Tresca friction j(z) = bound |z|, with the paper's f_b as the bound. That is a traction. Throws
/// unless it is finite and not negative.
ScalarLaw tresca(double bound);

/// Friction whose bound moves from a to b as the slip grows: j'(r) = (a − b) exp(−βr) + b. The
/// arguments are a, b and β, which is one over a slip. Throws unless all are finite and not
/// negative.
ScalarLaw slip_weakening(double static_bound, double kinetic_bound, double decay);

/// Friction whose bound is a coefficient times the contact pressure.
struct Coulomb {
  ScalarLaw coefficient;  ///< Its derivative is the coefficient as a function of the slip.
};

/// Coulomb friction with a constant coefficient. Throws unless it is finite and not negative.
Coulomb coulomb(double coefficient);

/// Coulomb friction whose coefficient weakens with slip, as in `slip_weakening`. Throws unless all
/// three arguments are finite and not negative.
Coulomb coulomb(double static_coefficient, double kinetic_coefficient, double decay);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/laws/detail/friction_impl.hpp"
#endif
