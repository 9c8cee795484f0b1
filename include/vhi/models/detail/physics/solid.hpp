#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/models/detail/physics/medium.hpp"

namespace vhi::detail {

/// A solid body.
class Solid final : public Medium {
 public:
  Solid(const std::shared_ptr<const AnySpace>& filled, const Material& everywhere)
      : Medium(filled, filled->mesh().dimension()) {
    check_plane(everywhere, components);
    if (everywhere.plane == Plane::axisymmetric) revolve();
    add(everywhere);
    add_rheology(everywhere);
  }

  void fill(const Region& region, const Material& material) {
    const Cell filling{add(material), ++regions_, add_rheology(material)};
    cells_.resize(mesh().cell_count());
    for (int k = 0; k < region.size(); ++k) cells_[region[k]] = filling;
  }

  /// One material whose constants vary from cell to cell.
  void grade(const Region& region, const std::function<Material(const Point&)>& field) {
    std::vector<Cell> graded(region.size(), {0, ++regions_});
    for (int k = 0; k < region.size(); ++k) {
      const Point x = mesh().cell_centre(region[k]);
      const Material material = field(x);
      try {
        graded[k].rheology = add_rheology(material);
        if (material.stress || material.stiffness.size() > 0) {
          graded[k].material = add(material);
        } else {
          check_kind(material);
          graded[k].own = Lame::of(material, components);
        }
      } catch (const Error& error) {
        fail(error.what(), " at ", describe(x));
      }
    }
    cells_.resize(mesh().cell_count());
    for (int k = 0; k < region.size(); ++k) cells_[region[k]] = graded[k];
  }

  std::shared_ptr<Medium> copy() const override { return share<Solid>(*this); }
  bool linear() const override { return linear_; }
  bool symmetric() const override { return symmetric_; }
  int region(int cell) const override { return cells_.empty() ? 0 : cells_[cell].region; }

  const Rheology& rheology(int cell) const override {
    return rheologies_[cells_.empty() ? 0 : cells_[cell].rheology];
  }

  const Form& form(int cell) const override {
    if (!has_own(cell)) return material(cell).form();
    thread_local Form own;
    cells_[cell].own.fill(components, own);
    return own;
  }
  const Form& element_form(int cell) const override {
    if (!has_own(cell)) return material(cell).element_form();
    thread_local Form own;
    cells_[cell].own.fill(space->revolved ? 3 : components, own);
    return own;
  }
  Form form_at(int cell, const Tensor& gradient) const override {
    return has_own(cell) ? element_form(cell) : material(cell).form_at(gradient);
  }
  Tensor flux(int cell, const Tensor& gradient) const override {
    return has_own(cell) ? cells_[cell].own.stress(gradient) : material(cell).stress(gradient);
  }
  std::optional<double> stated_monotonicity(int cell) const override {
    if (has_own(cell) || material(cell).linear()) return std::nullopt;
    return material(cell).stated_monotonicity();
  }

 private:
  struct Cell {
    int material = 0;
    int region = 0;
    int rheology = 0;
    Lame own{};  ///< If given, instead of the material.
  };

  bool has_own(int cell) const { return !cells_.empty() && cells_[cell].own.mu > 0; }
  const Constitutive& material(int cell) const {
    return materials_[cells_.empty() ? 0 : cells_[cell].material];
  }

  /// Whether the space is one whose cells an `Element` can describe.
  bool has_elements() const {
    return space->mapped() != nullptr ||
           (space->order() == 1 && space->size() == mesh().node_count());
  }

  void revolve() {
    require(has_elements(),
            "an axisymmetric body needs finite elements, or virtual elements of order 1");
    const double axis = axis_tolerance(mesh());
    for (const int node : topology_of(mesh()).cells.items) {
      if (mesh().point(node).x() < -axis)
        fail("an axisymmetric body has x as its radius, but a node lies at ",
             describe(mesh().point(node)));
    }
    const std::shared_ptr<AnySpace> revolved = space->copy();
    revolved->revolved = true;
    space = revolved;
  }

  /// A region of an axisymmetric body need not say so again.
  void check_kind(const Material& material) const {
    require(material.plane != (space->revolved ? Plane::stress : Plane::axisymmetric),
            "a body cannot be axisymmetric in a part only; say so in the material that it is made "
            "with");
  }

  int add(const Material& material) {
    require(!material.stress || has_elements(),
            "a nonlinear material needs finite elements, or virtual elements of order 1");
    check_kind(material);
    const Constitutive& added = materials_.emplace_back(material, components, space->revolved);
    linear_ = linear_ && added.linear();
    symmetric_ = symmetric_ && added.symmetric();
    return count(materials_) - 1;
  }

  int add_rheology(const Material& material) {
    Rheology own = Rheology::of(material);
    if (rheologies_.empty() || own != rheologies_.back()) rheologies_.push_back(std::move(own));
    return count(rheologies_) - 1;
  }

  std::vector<Constitutive> materials_;
  std::vector<Rheology> rheologies_;
  std::vector<Cell> cells_;  ///< Empty if all have the first material.
  int regions_ = 0;
  bool linear_ = true;
  bool symmetric_ = true;
};

}  // namespace vhi::detail
