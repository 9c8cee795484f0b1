#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "vhi/models/detail/medium.hpp"

namespace vhi::detail {

/// An elastic body.
class Solid final : public Medium {
 public:
  Solid(const std::shared_ptr<const AnySpace>& filled, const Material& everywhere)
      : Medium(filled, filled->mesh().dimension()) {
    add(everywhere);
  }

  void fill(const Region& region, const Material& material) {
    add(material);
    material_of_.resize(mesh().cell_count());
    for (int k = 0; k < region.size(); ++k) material_of_[region[k]] = count(materials_) - 1;
  }

  const Constitutive& material(int cell) const {
    return materials_[material_of_.empty() ? 0 : material_of_[cell]];
  }

  bool linear() const override { return linear_; }
  bool symmetric() const override { return symmetric_; }
  const Form& form(int cell) const override { return material(cell).form(); }
  Form form_at(int cell, const Tensor& gradient) const override {
    return material(cell).form_at(gradient);
  }
  Tensor flux(int cell, const Tensor& gradient) const override {
    return material(cell).stress(gradient);
  }
  std::optional<double> stated_monotonicity(int cell) const override {
    if (material(cell).linear()) return std::nullopt;
    return material(cell).stated_monotonicity();
  }

 private:
  void add(const Material& material) {
    require(!material.stress || (mesh().is_simplicial() && space->order() == 1),
            "a nonlinear material needs elements of order 1 on triangles or tetrahedra");
    const Constitutive& added = materials_.emplace_back(material, mesh().dimension());
    linear_ = linear_ && added.linear();
    symmetric_ = symmetric_ && added.symmetric();
  }

  std::vector<Constitutive> materials_;
  std::vector<int> material_of_;  ///< Empty if all cells have the first.
  bool linear_ = true;
  bool symmetric_ = true;
};

}  // namespace vhi::detail
