#pragma once

#include <cmath>
#include <functional>
#include <memory>

#include "vhi/models/model.hpp"

namespace vhi {
namespace detail {
class Locator;
}

/// Evaluates a solution anywhere in its mesh. The solution must outlive it.
class Probe {
 public:
  /// Within the whole mesh.
  explicit Probe(const Solution& solution);
  /// Within a region of cells, which decides between two bodies that touch or two materials. Throws
  /// unless it selects cells.
  Probe(const Solution& solution, const Selection& region);
  /// A temporary solution would not outlive the probe.
  explicit Probe(const Solution&&) = delete;
  /// Likewise with a region.
  Probe(const Solution&&, const Selection&) = delete;

  /// The cell that holds a point. Throws if the point is outside the mesh or the region.
  int cell(const Point& x) const;

  /// At a node, the nodal value. Elsewhere virtual elements give their projection. Throws as `cell`
  /// does.
  Point operator()(const Point& x) const;

  /// As `Solution::stress`, but at a point, from the cell that holds it. Throws as `cell` does.
  Tensor stress(const Point& x) const;

 private:
  const Solution& solution_;
  std::shared_ptr<const detail::Locator> locator_;
};

/// Three norms of a function v.
struct Norms {
  double l2 = 0;      ///< ‖v‖ in L².
  double strain = 0;  ///< ‖ε(v)‖, the paper's norm; ‖∇v‖ in a scalar problem.
  double energy = 0;  ///< (∫ ∇v : C ∇v)^½, with C at zero strain if the material is nonlinear.
};

/// The norms of an error, and of what it is the error of.
struct Comparison {
  Norms error;      ///< Of the solution less the reference.
  Norms reference;  ///< Of the exact or the finer solution.

  /// Each error over the reference's norm. It is not finite where that is zero.
  Norms relative() const {
    return {error.l2 / reference.l2, error.strain / reference.strain,
            error.energy / reference.energy};
  }
};

/// The error against an exact solution, which is taken at the solution's time. Entry (a, k) of its
/// gradient is ∂uₐ/∂xₖ. Virtual elements are represented by their projection. In an axisymmetric
/// body, the hoop strain follows from the value.
Comparison compare(const Solution& solution, const VectorField& exact,
                   const std::function<Tensor(const Point&)>& gradient);

/// Against a solution on a finer mesh of the same domain, integrated on that mesh. Throws if one of
/// its quadrature points lies outside the mesh of `solution`, or only one of the two is scalar.
Comparison compare(const Solution& solution, const Solution& reference);

/// ‖I u − uʰ‖ / ‖I u‖ in the energy of the solution's own stiffness matrix, where I u is the
/// reference at the solution's nodes. For elements of order 1 and a linear material. Throws for
/// others, and if a node lies outside the reference's mesh.
double nodal_error(const Solution& solution, const Probe& reference);

/// The order p in error ∼ hᵖ, from two meshes whose sizes differ by a factor. The errors must be
/// positive, and the factor positive and not 1; that is not checked.
inline double convergence_order(double coarse_error, double fine_error, double refinement = 2) {
  return std::log(coarse_error / fine_error) / std::log(refinement);
}

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/analysis/detail/norms_impl.hpp"
#endif
