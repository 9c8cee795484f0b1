#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/models/detail/physics/conductor.hpp"
#include "vhi/models/detail/physics/gradient_law.hpp"
#include "vhi/models/detail/physics/law_loads.hpp"
#include "vhi/models/detail/physics/model_data.hpp"
#include "vhi/models/diffusion.hpp"

namespace vhi {

namespace detail {

inline Varying<Law> general(const Varying<ScalarLaw>& law) {
  require(static_cast<bool>(law), "the law is empty");
  return [law](const Point& x, double t) -> Law { return law(x, t); };
}

inline std::vector<Tensor> at_centroids(const Mesh& mesh,
                                        const std::function<Tensor(const Point&)>& field) {
  std::vector<Tensor> values(mesh.cell_count());
  for (int cell = 0; cell < mesh.cell_count(); ++cell) values[cell] = field(mesh.cell_centre(cell));
  return values;
}

}  // namespace detail

VHI_INLINE Diffusion::Diffusion(const std::shared_ptr<const detail::AnySpace>& space,
                                double conductivity)
    : Model(detail::share<detail::Conductor>(
          space, std::vector<Tensor>{conductivity * Tensor::Identity()})) {}

VHI_INLINE Diffusion::Diffusion(const std::shared_ptr<const detail::AnySpace>& space,
                                const std::function<Tensor(const Point&)>& conductivity)
    : Model(detail::share<detail::Conductor>(space,
                                             detail::at_centroids(space->mesh(), conductivity))) {}

VHI_INLINE void Diffusion::fix(const Selection& part, const Field& value) {
  edit().add_support(part, {true, false, false}, {value});
}

VHI_INLINE void Diffusion::source(const Field& density, const Selection& region) {
  edit().loads.push_back({.cells = detail::select_cells(mesh(), region), .value = {density}});
}

VHI_INLINE void Diffusion::inflow(const Selection& part, const Field& density) {
  edit().loads.push_back({.facets = detail::select_facets(mesh(), part), .value = {density}});
}

VHI_INLINE void Diffusion::obstacle(const Field& height, const Selection& region) {
  edit().laws.push_back({.name = "obstacle",
                         .add_sites = detail::add_value_law,
                         .law = bounds(0, infinity),
                         .cells = detail::select_cells(mesh(), region),
                         .offset = height});
}

VHI_INLINE void Diffusion::domain_law(const Varying<ScalarLaw>& law, const Selection& region) {
  edit().laws.push_back(
      detail::law_in_cells(detail::general(law), detail::select_cells(mesh(), region)));
}

VHI_INLINE void Diffusion::gradient_law(const Varying<Law>& law, const Selection& region) {
  detail::require(static_cast<bool>(law), "the law is empty");
  edit().laws.push_back({.name = "gradient",
                         .add_sites = detail::add_gradient_law,
                         .law = law,
                         .cells = detail::select_cells(mesh(), region),
                         .on_gradient = true});
}

VHI_INLINE void Diffusion::boundary_law(const Selection& part, const Varying<ScalarLaw>& law,
                                        Quadrature quadrature) {
  edit().laws.push_back({.name = detail::label(part),
                         .add_sites = detail::add_value_law,
                         .law = detail::general(law),
                         .facets = detail::select_facets(mesh(), part),
                         .quadrature = quadrature});
  edit().prepare_for_law(edit().laws.back().facets);
}

VHI_INLINE void Diffusion::capacity(const Field& capacity) {
  edit().capacity = capacity;
}

VHI_INLINE void Diffusion::initial(const Field& value, const Selection& region) {
  edit().initial_values.push_back({detail::select_cells(mesh(), region), {value}});
}

}  // namespace vhi
