#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <type_traits>

#include "vhi/models/contact.hpp"
#include "vhi/models/model.hpp"

namespace vhi {

/// A component of the displacement.
enum class Axis : std::uint8_t {
  x,  ///< The first; the radial one in an axisymmetric body.
  y,  ///< The second; the axial one in an axisymmetric body.
  z,  ///< The third, in 3D only.
};

/// A callable that gives the `Material` at a point.
template <class F>
concept MaterialField =
    detail::NotEigen<F> && std::is_invocable_r_v<Material, const F&, const Point&>;

/// A body at small strain, ρü − div σ = f₀, with its supports, loads and contact zones. It needs no
/// support if contact holds it. Each call adds to what is there.
///
/// Units are yours, as long as they are consistent. A call throws if its `Selection` matches
/// nothing, if a `region` is not one of cells, or if a `VectorField` does not fit the dimension.
///
/// \include quick_start.cpp
class Elasticity : public Model {
 public:
  /// With one material everywhere. Throws if the `Material` is out of range or does not suit the
  /// space, or if the problem is too large for the memory.
  template <DiscreteSpace Space>
  Elasticity(const Space& space, const Material& material)
      : Elasticity(detail::erase_space(space), material) {
    prepare_for<Space>();
  }

  /// With a material that varies in space. It is taken at each cell's centroid.
  template <DiscreteSpace Space, MaterialField F>
  Elasticity(const Space& space, const F& field)
      : Elasticity(space, Material(field(space.mesh().cell_centre(0)))) {
    grade({}, field);
  }

  /// Gives the cells of a region another material. Throws as the constructor does, and if only a
  /// part of the body would be axisymmetric.
  void material(const Selection& region, const Material& material);
  /// The same with a material that varies in space. It is taken at each cell's centroid.
  template <MaterialField F>
  void material(const Selection& region, const F& field) {
    grade(region, field);
  }

  /// Clamps a part.
  void fix(const Selection& part);

  /// Prescribes the displacement. Where calls overlap, the last one counts.
  void fix(const Selection& part, const VectorField& displacement);

  /// Prescribes one component of the displacement. Throws for `Axis::z` in 2D.
  void fix(const Selection& part, Axis axis, const Field& displacement = 0.0);

  /// Keeps the pieces that have these cells from turning, and leaves them free to move. It is for a
  /// rotation that nothing resists and nothing is meant to drive; a real couple would act on a few
  /// nodes. Throws for an axisymmetric body, and dynamic steps refuse it.
  void hold_rotation(const Selection& region = {});

  /// f₀, a force per unit volume.
  void body_force(const VectorField& density, const Selection& region = {});

  /// f₂, a force per unit area. Throws unless the part holds only facets. A solve throws if the
  /// load is too singular or too narrow to be integrated.
  void traction(const Selection& part, const VectorField& density);

  /// A traction along the inward normal. It is positive in compression. Throws as `traction` does,
  /// and for facets inside the body.
  void pressure(const Selection& part, const Field& pressure);

  /// A force on each of some single nodes: `at(point)`, or a group of points. Throws for facets and
  /// cells, and with finite elements of order 2 for a group that runs along edges.
  void point_force(const Selection& nodes, const VectorField& force);

  /// Adds a contact zone. A group of nodes stands for the boundary facets that it spans. Throws if
  /// the part holds cells or lies inside the body, and for what `Contact` rules out.
  void contact(const Selection& part, const Contact& contact);

  /// A body force −∂j(u), for a law of vectors such as `radial(...)`. Throws if the law is empty.
  void domain_law(const Varying<Law>& law, const Selection& region = {});

  /// The state at t = 0, of a dynamic or a Kelvin-Voigt body. Where calls overlap, the last counts.
  /// For another body, `solve_steps` throws unless it is the constant zero.
  void initial_displacement(const VectorField& displacement, const Selection& region = {});
  /// Likewise, for dynamic steps. Other steps throw unless it is the constant zero.
  void initial_velocity(const VectorField& velocity, const Selection& region = {});

 private:
  Elasticity(const std::shared_ptr<const detail::AnySpace>& space, const Material& material);

  void grade(const Selection& region, const std::function<Material(const Point&)>& field);

  VectorField checked(const VectorField& field, const char* what) const;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/models/detail/elasticity_impl.hpp"
#endif
