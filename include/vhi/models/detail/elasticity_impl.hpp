#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/contact/detail/geometry/surface.hpp"
#include "vhi/contact/detail/history/surface_history.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/models/detail/physics/law_loads.hpp"
#include "vhi/models/detail/physics/model_data.hpp"
#include "vhi/models/detail/physics/rotation_holds.hpp"
#include "vhi/models/detail/physics/solid.hpp"
#include "vhi/models/elasticity.hpp"

namespace vhi {
namespace detail {

inline Solid& own_solid(ModelData& model) {
  return static_cast<Solid&>(model.own_medium());
}

/// An inner facet has no outward normal.
inline std::vector<int> outer_facets(const Mesh& mesh, std::vector<int> facets,
                                     const Selection& selection) {
  require(facets.empty() || facets.back() < mesh.boundary_facet_count(), "\"", label(selection),
          "\" has facets inside the body, where there is no outward normal");
  return facets;
}

}  // namespace detail

VHI_INLINE Elasticity::Elasticity(const std::shared_ptr<const detail::AnySpace>& space,
                                  const Material& material)
    : Model(detail::share<detail::Solid>(space, material)) {}

VHI_INLINE void Elasticity::material(const Selection& region, const Material& material) {
  detail::own_solid(edit()).fill(detail::select_cells(mesh(), region), material);
}

VHI_INLINE void Elasticity::grade(const Selection& region,
                                  const std::function<Material(const Point&)>& field) {
  detail::own_solid(edit()).grade(detail::select_cells(mesh(), region), field);
}

VHI_INLINE void Elasticity::fix(const Selection& part) {
  edit().add_support(part, {true, true, true}, {});
}

VHI_INLINE void Elasticity::fix(const Selection& part, const VectorField& displacement) {
  edit().add_support(part, {true, true, true}, checked(displacement, "displacement"));
}

VHI_INLINE void Elasticity::fix(const Selection& part, Axis axis, const Field& displacement) {
  const int a = static_cast<int>(axis);
  detail::require(a < mesh().dimension(), "a 2D body has no z displacement");
  std::vector<Field> value(3);
  value[a] = displacement;
  edit().add_support(part, {a == 0, a == 1, a == 2}, VectorField(std::move(value)));
}

VHI_INLINE void Elasticity::hold_rotation(const Selection& region) {
  detail::require(!edit().space().revolved,
                  "an axisymmetric body cannot turn, so there is no rotation to hold");
  edit().unturned.push_back(detail::select_cells(mesh(), region));
  edit().add_rotation_holds = detail::add_rotation_holds;
}

VHI_INLINE void Elasticity::body_force(const VectorField& density, const Selection& region) {
  edit().loads.push_back(
      {.cells = detail::select_cells(mesh(), region), .value = checked(density, "body force")});
}

VHI_INLINE void Elasticity::traction(const Selection& part, const VectorField& density) {
  edit().loads.push_back(
      {.facets = detail::select_facets(mesh(), part), .value = checked(density, "traction")});
}

VHI_INLINE void Elasticity::pressure(const Selection& part, const Field& pressure) {
  edit().loads.push_back(
      {.facets = detail::outer_facets(mesh(), detail::select_facets(mesh(), part), part),
       .pressure = pressure});
}

VHI_INLINE void Elasticity::point_force(const Selection& nodes, const VectorField& force) {
  const detail::Selected part = detail::select(mesh(), nodes, 0);
  detail::require(part.facets.empty() && part.cells.empty(), "\"", detail::label(nodes),
                  "\" is not a node or a group of points");
  detail::require(
      part.edges.empty() || edit().space().mapped() == nullptr || edit().space().order() == 1, "\"",
      detail::label(nodes),
      "\" runs along edges, where equal forces on the nodes of order 2 are no even load; give a "
      "traction, or each node by its place");
  edit().loads.push_back({.nodes = part.nodes, .value = checked(force, "force")});
}

VHI_INLINE void Elasticity::contact(const Selection& part, const Contact& contact) {
  const detail::Selected chosen = detail::select_boundary(mesh(), part);
  detail::ContactZone zone{contact.name.empty() ? detail::label(part) : contact.name,
                           detail::outer_facets(mesh(), chosen.facets, part), chosen.nodes,
                           contact};
  zone.from_nodes = !detail::select(mesh(), part, mesh().dimension() - 1).nodes.empty();
  if (contact.against) {
    const Selection& surface = contact.against.surface();
    const detail::Selected opposite = detail::select_boundary(mesh(), surface);
    zone.opposite_facets = detail::outer_facets(mesh(), opposite.facets, surface);
    zone.from_nodes =
        zone.from_nodes || !detail::select(mesh(), surface, mesh().dimension() - 1).nodes.empty();
    zone.lone_nodes.insert(zone.lone_nodes.end(), opposite.nodes.begin(), opposite.nodes.end());
  }
  zone.check(mesh().dimension());
  if (zone.ages()) detail::check_ageing(mesh(), zone);
  edit().prepare_for_law(zone.opposite_facets);
  edit().prepare_for_law(detail::facets_with_weight(mesh(), zone));
  edit().zones.push_back(std::move(zone));
}

VHI_INLINE void Elasticity::domain_law(const Varying<Law>& law, const Selection& region) {
  detail::require(static_cast<bool>(law), "the law is empty");
  edit().laws.push_back(detail::law_in_cells(law, detail::select_cells(mesh(), region)));
}

VHI_INLINE void Elasticity::initial_displacement(const VectorField& displacement,
                                                 const Selection& region) {
  edit().initial_values.push_back(
      {detail::select_cells(mesh(), region), checked(displacement, "initial displacement")});
}

VHI_INLINE void Elasticity::initial_velocity(const VectorField& velocity, const Selection& region) {
  edit().initial_velocities.push_back(
      {detail::select_cells(mesh(), region), checked(velocity, "initial velocity")});
}

VHI_INLINE VectorField Elasticity::checked(const VectorField& field, const char* what) const {
  detail::require(field.fits(mesh().dimension()), "the ", what, " needs ", mesh().dimension(),
                  " components");
  return field;
}

}  // namespace vhi
