#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/models/detail/physics/discretisation.hpp"

namespace vhi::detail {

/// The cells' product, with the prescribed unknowns cut loose as in the assembled matrix.
class CellProduct final : public AccurateProduct {
 public:
  CellProduct(std::shared_ptr<const Discretisation> discretisation,
              std::shared_ptr<const CellMatrices> cells)
      : discretisation_(std::move(discretisation)), cells_(std::move(cells)) {}

  Vector times(const Vector& v) const override {
    const std::vector<char>& fixed = discretisation_->fixed;
    const Vector& spring = *discretisation_->stiffness.diagonal;
    Vector product = cells_->times(with_values(v, fixed, zeros(v.size())));
    for (int i = 0; i < v.size(); ++i) {
      if (fixed[i] != 0) product[i] = spring[i] * v[i];
    }
    return product;
  }

  double blur(const Vector& v) const override { return cells_->blur(v); }

 private:
  std::shared_ptr<const Discretisation> discretisation_;
  std::shared_ptr<const CellMatrices> cells_;
};

/// A near u, from the cells. `tangent` is its assembled Jacobian there.
inline Expansion expand_by_cells(const std::shared_ptr<const Discretisation>& discretisation,
                                 const Vector& values, const Vector& u, Tangent tangent) {
  const Medium& medium = *discretisation->medium;
  const Vector held = with_values(u, discretisation->fixed, values);
  std::shared_ptr<const CellMatrices> cells;
  Vector force = zeros(u.size());
  if (medium.linear()) {
    cells = discretisation->cell_matrices();
    force = cells->times(held);
  } else {
    const auto fill = [&](int cell, std::span<double> matrix) {
      medium.fill_tangent(cell, held, matrix);
    };
    cells = share<const CellMatrices>(medium.space, medium.components, fill, false);
    for (int cell = 0; cell < medium.mesh().cell_count(); ++cell)
      medium.add_internal_forces(cell, held, force);
  }
  const Vector& spring = *discretisation->stiffness.diagonal;
  for (int i = 0; i < u.size(); ++i) {
    if (discretisation->fixed[i] != 0) force[i] = spring[i] * (u[i] - values[i]);
  }
  tangent.accurate = share<const CellProduct>(discretisation, std::move(cells));
  return {std::move(force), std::move(tangent)};
}

/// A(u) for a nonlinear medium. It reads the prescribed values in place of u's, and is a spring in
/// their rows. Subtracting its value at zero leaves the load with the size that it has in the
/// linear case.
class NonlinearForces {
 public:
  NonlinearForces(std::shared_ptr<const Discretisation> discretisation, Vector values)
      : discretisation_(std::move(discretisation)),
        medium_(*discretisation_->medium),
        fixed_(discretisation_->fixed),
        spring_(*discretisation_->stiffness.diagonal),
        values_(std::move(values)),
        at_zero_(zeros(medium_.size())) {
    Vector force;
    apply(zeros(medium_.size()), force);
    at_zero_ = std::move(force);
  }

  /// What the prescribed values add to the load.
  Vector lift() const {
    Vector load(medium_.size());
    for (int i = 0; i < load.size(); ++i)
      load[i] = fixed_[i] != 0 ? spring_[i] * values_[i] : -at_zero_[i];
    return load;
  }

  void apply(const Vector& u, Vector& out) const {
    const Vector v = held(u);
    out = zeros(u.size());
    for (int cell = 0; cell < medium_.mesh().cell_count(); ++cell)
      medium_.add_internal_forces(cell, v, out);
    for (int i = 0; i < u.size(); ++i)
      out[i] = fixed_[i] != 0 ? spring_[i] * u[i] : out[i] - at_zero_[i];
  }

  Tangent tangent(const Vector& u) const {
    const Vector v = held(u);
    const auto fill = [&](int cell, std::span<double> matrix) {
      medium_.fill_tangent(cell, v, matrix);
    };
    BlockMatrix a = assemble(*medium_.space, medium_.components, fill, false);
    eliminate(a, fixed_);
    for (int i = 0; i < u.size(); ++i) {
      if (fixed_[i] != 0) a.entry(i, i) = spring_[i];
    }
    Tangent tangent = make_tangent(std::move(a));
    tangent.lower_order = discretisation_->stiffness.lower_order;
    return tangent;
  }

 private:
  Vector held(const Vector& u) const { return with_values(u, fixed_, values_); }

  std::shared_ptr<const Discretisation> discretisation_;
  const Medium& medium_;
  const std::vector<char>& fixed_;
  const Vector& spring_;
  Vector values_;
  Vector at_zero_;
};

/// A, and what the prescribed values add to the load.
inline std::pair<AnyOperator, Vector> make_operator(
    const std::shared_ptr<const Discretisation>& discretisation, const Vector& values) {
  AnyOperator op;
  Vector lift;
  if (discretisation->medium->linear()) {
    op = linear_operator(discretisation->stiffness);
    lift = discretisation->lifting.load(values);
  } else {
    const auto a = share<const NonlinearForces>(discretisation, values);
    op = {count(values), [a](const Vector& u, Vector& out) { a->apply(u, out); },
          [a](const Vector& u) { return a->tangent(u); }};
    lift = a->lift();
  }
  // Copies of the operator share the values, and most problems have none but zeros.
  const auto kept = largest(values) > 0 ? share<const Vector>(values) : nullptr;
  op.expand = [discretisation, kept, tangent = op.tangent](const Vector& u) {
    return expand_by_cells(discretisation, kept ? *kept : zeros(u.size()), u, tangent(u));
  };
  return {std::move(op), std::move(lift)};
}

}  // namespace vhi::detail
