#pragma once

#include <functional>

#include "vhi/models/model.hpp"

namespace vhi {

/// The scalar problem −div(k∇u) + ∂j(u) ∋ f: obstacles, and semipermeable media and membranes.
class Diffusion : public Model {
 public:
  template <DiscreteSpace Space>
  explicit Diffusion(const Space& space, double conductivity = 1) : Model(space, 1) {
    add_conductivity(conductivity * Tensor::Identity());
  }

  /// The tensor k is taken at each cell's centroid. It need not be symmetric.
  template <DiscreteSpace Space>
  Diffusion(const Space& space, const std::function<Tensor(const Point&)>& conductivity)
      : Model(space, 1) {
    for (int cell = 0; cell < mesh().cell_count(); ++cell)
      add_conductivity(conductivity(mesh().cell_centre(cell)));
  }

  /// Prescribes u. Where calls overlap, the last one counts.
  void fix(const Selection& part, const Field& value = 0.0) {
    add_support(part, {true, false, false}, {value});
  }

  /// f.
  void source(const Field& density, const Selection& region = {}) {
    edit().loads.push_back({cells(region), {density}});
  }

  /// Prescribes k∇u·ν.
  void inflow(const Selection& part, const Field& density) {
    edit().loads.push_back({facets(part), {density}});
  }

  /// The constraint u ≥ height.
  void obstacle(const Field& height, const Selection& region = {}) {
    edit().laws.push_back({"obstacle", cells(region), bounds(0, infinity), height});
  }

  /// A sink ∂j(u) in the domain.
  void domain_law(const Varying<ScalarLaw>& law, const Selection& region = {}) {
    edit().laws.push_back({"domain", cells(region), general(law)});
  }

  /// An outflow −k∇u·ν ∈ ∂j(u).
  void boundary_law(const Selection& part, const Varying<ScalarLaw>& law,
                    Quadrature quadrature = Quadrature::nodal) {
    edit().laws.push_back({detail::label(part), facets(part), general(law), {}, quadrature});
  }

 private:
  static Varying<Law> general(const Varying<ScalarLaw>& law) {
    detail::require(static_cast<bool>(law), "the law is empty");
    return [law](const Point& x, double t) -> Law { return law(x, t); };
  }

  void add_conductivity(const Tensor& k) {
    Tensor s = detail::symmetric_part(k);
    if (mesh().dimension() == 2) s(2, 2) = infinity;
    detail::require(std::isfinite(k.sum()) && detail::invert_block(3, s.data()),
                    "the conductivity must be finite and positive definite");
    edit().medium.conductivity.push_back(k);
  }
};

}  // namespace vhi
