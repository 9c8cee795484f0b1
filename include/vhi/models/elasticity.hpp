#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "vhi/models/model.hpp"

namespace vhi {

enum class Axis : std::uint8_t { x, y, z };

/// An elastic body at small strain, −div σ(ε(u)) = f₀, with its supports, loads and contact zones.
/// It needs no support if contact holds it. Each call adds to what is there.
class Elasticity : public Model {
 public:
  template <DiscreteSpace Space>
  Elasticity(const Space& space, const Material& material)
      : Elasticity(detail::erase_space(space), material) {}

  /// Gives the cells of a region another material.
  void material(const Selection& region, const Material& material);

  /// Clamps a part.
  void fix(const Selection& part);

  /// Prescribes the displacement. Where calls overlap, the last one counts.
  void fix(const Selection& part, const VectorField& displacement);

  /// Prescribes one component of the displacement.
  void fix(const Selection& part, Axis axis, const Field& displacement = 0.0);

  /// f₀, a force per unit volume.
  void body_force(const VectorField& density, const Selection& region = {});

  /// f₂, a force per unit area.
  void traction(const Selection& part, const VectorField& density);

  /// A traction along the inward normal.
  void pressure(const Selection& part, const Field& pressure);

  /// A force on each of some single nodes: `at(point)`, or a group of points.
  void point_force(const Selection& nodes, const VectorField& force);

  /// Adds a contact zone.
  void contact(const Selection& part, const Contact& contact);

  /// A body force −∂j(u), for a law of vectors such as `radial(...)`.
  void domain_law(const Varying<Law>& law, const Selection& region = {});

 private:
  Elasticity(const std::shared_ptr<const detail::AnySpace>& space, const Material& material);

  VectorField checked(const VectorField& field, const char* what) const;

  /// An inner facet has no outward normal.
  std::vector<int> boundary(const Selection& selection) const;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/models/detail/elasticity_impl.hpp"
#endif
