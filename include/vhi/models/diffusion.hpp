#pragma once

#include <functional>
#include <memory>

#include "vhi/models/model.hpp"

namespace vhi {

/// The scalar problem −div(k∇u) + ∂j(u) ∋ f: obstacles, and semipermeable media and membranes.
///
/// Here ν is the outward normal. Sources, inflows and laws add to what is there. A call throws if
/// its `Selection` matches nothing, if a `region` is not one of cells, or if its law is empty.
///
/// \include obstacle.cpp
class Diffusion : public Model {
 public:
  /// With the same k everywhere. Throws unless it is positive and finite, or if the problem is too
  /// large for the memory.
  template <DiscreteSpace Space>
  explicit Diffusion(const Space& space, double conductivity = 1)
      : Diffusion(detail::erase_space(space), conductivity) {
    prepare_for<Space>();
  }

  /// The tensor k is taken at each cell's centroid. It need not be symmetric. Throws unless it is
  /// finite and positive definite.
  template <DiscreteSpace Space>
  Diffusion(const Space& space, const std::function<Tensor(const Point&)>& conductivity)
      : Diffusion(detail::erase_space(space), conductivity) {
    prepare_for<Space>();
  }

  /// Prescribes u. Where calls overlap, the last one counts.
  void fix(const Selection& part, const Field& value = 0.0);

  /// Adds to f, the supply per unit volume.
  void source(const Field& density, const Selection& region = {});

  /// Prescribes k∇u·ν. It is positive into the domain. Throws unless the part holds only facets.
  void inflow(const Selection& part, const Field& density);

  /// The constraint u ≥ height. docs/elements.md says where it acts on quadratic elements.
  void obstacle(const Field& height, const Selection& region = {});

  /// A sink ∂j(u) in the domain.
  void domain_law(const Varying<ScalarLaw>& law, const Selection& region = {});

  /// A further flux ∂j(∇u), so that the whole flux is k∇u + ∂j(∇u). A scalar law acts on |∇u|:
  /// `tresca(g)` is the yield stress of a Bingham fluid, and `unilateral(g)` the bound |∇u| ≤ g.
  void gradient_law(const Varying<Law>& law, const Selection& region = {});

  /// An outflow −k∇u·ν ∈ ∂j(u). Throws unless the part holds only facets.
  void boundary_law(const Selection& part, const Varying<ScalarLaw>& law,
                    Quadrature quadrature = Quadrature::nodal);

  /// Adds c ∂u/∂t, with c ≥ 0 a function of the position. `solve_steps` then follows the time. It
  /// throws where c is negative. A second call replaces the first.
  void capacity(const Field& capacity);

  /// u at t = 0, with a capacity. Where calls overlap, the last one counts. Without a capacity,
  /// `solve_steps` throws unless the value is the constant zero.
  void initial(const Field& value, const Selection& region = {});

 private:
  Diffusion(const std::shared_ptr<const detail::AnySpace>& space, double conductivity);

  Diffusion(const std::shared_ptr<const detail::AnySpace>& space,
            const std::function<Tensor(const Point&)>& conductivity);
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/models/detail/diffusion_impl.hpp"
#endif
