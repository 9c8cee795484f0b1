#pragma once

namespace vhi {

/// What a body stores, and the totals of what it has received and lost.
struct Energy {
  double strain = 0;      ///< In the material, and in cohesive bonds.
  double kinetic = 0;     ///< Zero without inertia.
  double dissipated = 0;  ///< By friction, viscosity, relaxation, damage and wear.
  /// Of the loads, the supports and the moving obstacles, by the trapezoidal rule over the steps.
  double work = 0;
  double potential = 0;  ///< Σ w j of the laws that give back what they take, such as a compliance.
  double initial = 0;    ///< What the initial displacement and velocity have brought.

  /// The energy that has come from nowhere; negative if some was lost unaccounted. It is the error
  /// of the steps, unless a law changes with t or a solution has jumped to another branch.
  double imbalance() const { return strain + kinetic + potential + dissipated - work - initial; }
};

}  // namespace vhi
