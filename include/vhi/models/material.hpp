#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "vhi/spaces/space.hpp"

namespace vhi {

/// A stress, a strain, a gradient or a conductivity. It is 3 × 3 in 2D too.
using Tensor = Eigen::Matrix3d;

/// The meaning of a 2D problem. In plane strain and stress, forces are per unit thickness.
enum class Plane : std::uint8_t {
  strain,  ///< εzz = 0, as in a long body. A 3D body must keep this default.
  stress,  ///< σzz = 0, as in a thin plate.
  /// A body of revolution about the y axis, with x as the radius. Forces are totals over the
  /// circle, and zz is the hoop direction. The material that the body is made with decides this. It
  /// needs x ≥ 0, and excludes virtual elements above order 1.
  axisymmetric,
};

/// One term of a Prony series: this share of the modulus relaxes with this time constant.
struct Relaxation {
  double share = 0;  ///< Not negative.
  double time = 0;   ///< Positive and finite. A model may have 32 different ones.

  /// Whether both numbers are exactly equal.
  bool operator==(const Relaxation&) const = default;
};

/// A material. Give `young` and `poisson`, or `stiffness`, or `stress`. `Elasticity` throws if it
/// gets more than one of those, or a member that is out of range. Only `monotonicity` and the
/// properties of `stress` are taken on trust.
struct Material {
  double young = 0;             ///< E > 0.
  double poisson = 0;           ///< −1 < ν < 0.5.
  Plane plane = Plane::strain;  ///< For a 2D body.
  /// Anisotropic: the matrix that maps (εxx, εyy, εzz, 2εyz, 2εxz, 2εxy) to the stress. In 2D it
  /// may be 3 × 3, for (εxx, εyy, 2εxy). It must be positive definite, and 6 × 6 in an axisymmetric
  /// body.
  Matrix stiffness{};
  /// Nonlinear: the stress for a strain, Lipschitz and strongly monotone, and zero for zero. It
  /// excludes plane stress, and virtual elements above order 1.
  std::function<Tensor(const Tensor&)> stress{};
  /// For `stress`: its constant of strong monotonicity. Only the uniqueness check needs it, and
  /// throws if the tangent at zero strain contradicts it.
  double monotonicity = 0;
  /// Mass per unit volume, not negative. Only dynamic steps use it; it adds no weight.
  double density = 0;
  /// Kelvin-Voigt: σ = C (ε + retardation × dε/dt). It excludes `stress`, as `relaxation` does. It
  /// is a time, and not negative.
  double retardation = 0;
  /// Under a constant strain, the modulus falls to 1 − Σ share (1 − exp(−t/time)) of its first
  /// value. The shares must sum to less than 1.
  std::vector<Relaxation> relaxation{};
};

/// Hencky's material σ = K tr(ε) I + 2μ(|dev ε|) dev ε. Its shear modulus
/// μ(s) = μ∞ + (μ₀ − μ∞)/√(1 + (s/s₀)²) falls from μ₀ to μ∞ round the strain s₀. The arguments are
/// K, μ₀, μ∞ and s₀. Throws unless all are positive and finite.
Material hencky(double bulk, double initial_shear, double final_shear, double yield_strain);

/// The equivalent stress √(3/2) |dev σ|.
double von_mises(const Tensor& stress);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/models/detail/material_impl.hpp"
#endif
