#pragma once

#include <cstdint>
#include <utility>

#include "vhi/models/model.hpp"

namespace vhi {

enum class Axis : std::uint8_t { x, y, z };

/// An elastic body at small strain, −div σ(ε(u)) = f₀, with its supports, loads and contact zones.
/// It needs no support if contact holds it. Each call adds to what is there.
class Elasticity : public Model {
 public:
  template <DiscreteSpace Space>
  Elasticity(const Space& space, const Material& material)
      : Model(space, space.mesh().dimension()) {
    add_material(material);
  }

  /// Gives the cells of a region another material.
  void material(const Selection& region, const Material& material) {
    const auto part = cells(region);
    add_material(material);
    auto& medium = edit().medium;
    medium.material_of.resize(mesh().cell_count());
    for (const int cell : part.cells)
      medium.material_of[cell] = detail::count(medium.materials) - 1;
  }

  /// Clamps a part.
  void fix(const Selection& part) { add_support(part, {true, true, true}, {}); }

  /// Prescribes the displacement. Where calls overlap, the last one counts.
  void fix(const Selection& part, const VectorField& displacement) {
    add_support(part, {true, true, true}, checked(displacement, "displacement"));
  }

  /// Prescribes one component of the displacement.
  void fix(const Selection& part, Axis axis, const Field& displacement = 0.0) {
    const int a = static_cast<int>(axis);
    detail::require(a < mesh().dimension(), "a 2D body has no z displacement");
    std::vector<Field> value(3);
    value[a] = displacement;
    add_support(part, {a == 0, a == 1, a == 2}, VectorField(std::move(value)));
  }

  /// f₀, a force per unit volume.
  void body_force(const VectorField& density, const Selection& region = {}) {
    edit().loads.push_back({cells(region), checked(density, "body force")});
  }

  /// f₂, a force per unit area.
  void traction(const Selection& part, const VectorField& density) {
    edit().loads.push_back({facets(part), checked(density, "traction")});
  }

  /// A traction along the inward normal.
  void pressure(const Selection& part, const Field& pressure) {
    edit().loads.push_back({boundary(part), {}, pressure});
  }

  /// A force on each of some single nodes: `at(point)`, or a group of points.
  void point_force(const Selection& nodes, const VectorField& force) {
    const detail::Selected part = detail::select(mesh(), nodes, 0);
    detail::require(part.facets.empty() && part.cells.empty(), "\"", detail::label(nodes),
                    "\" is not a node or a group of points");
    edit().loads.push_back({part, checked(force, "force")});
  }

  void contact(const Selection& part, const Contact& contact) {
    detail::ContactZone zone{detail::label(part), boundary(part).facets, contact};
    zone.check();
    edit().zones.push_back(std::move(zone));
  }

  /// A body force −∂j(u), for a law of vectors such as `radial(...)`.
  void domain_law(const Varying<Law>& law, const Selection& region = {}) {
    detail::require(static_cast<bool>(law), "the law is empty");
    edit().laws.push_back({"domain", cells(region), law});
  }

 private:
  void add_material(const Material& material) {
    detail::require(!material.stress || (mesh().is_simplicial() && data().space().order() == 1),
                    "a nonlinear material needs elements of order 1 on triangles or tetrahedra");
    edit().medium.materials.emplace_back(material, mesh().dimension());
  }

  VectorField checked(const VectorField& field, const char* what) const {
    detail::require(field.fits(mesh().dimension()), "the ", what, " needs ", mesh().dimension(),
                    " components");
    return field;
  }

  /// An inner facet has no outward normal.
  detail::Selected boundary(const Selection& selection) const {
    detail::Selected part = facets(selection);
    detail::require(part.facets.back() < mesh().boundary_facet_count(), "\"",
                    detail::label(selection),
                    "\" has facets inside the body, where there is no outward normal");
    return part;
  }
};

}  // namespace vhi
