#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/core/detail/compensated.hpp"
#include "vhi/solvers/detail/newton/stopping_test.hpp"

namespace vhi::detail {

/// A point (u, λ) with its forces and errors, and the ways to change it.
class Iterate : public IterateState {
 public:
  Iterate(Backend& backend, const ProblemData& problem)
      : IterateState{SiteState(problem.sites), KernelBasis(backend, problem.structure->kernel)},
        test(backend, problem),
        backend_(backend),
        problem_(problem),
        sites_(problem.sites) {}

  /// Empty vectors stand for zero.
  void start(const Vector& initial_u, const Vector& initial_multipliers, double tolerance) {
    const int size = count(problem_.load);
    test.tolerance = tolerance;
    snapped_ = false;
    u = initial_u;
    if (u.size() == 0) u = zeros(size);
    state.trial = initial_multipliers;
    if (state.trial.size() == 0) state.trial.setZero(sites_.rows());
    linearise();
    if (backend_.serial && backend_.linear && initial_u.size() == 0 && !state.extended) {
      internal = zeros(size);
      state.trace(u);
    } else {
      refresh();
    }
    test.start(*this);
    settle_penalised_rows();
  }

  /// u += step × direction.
  void move(double step, const Vector& direction) {
    advance(step, direction);
    settle_penalised_rows();
  }

  /// Takes the Jacobian at u.
  void linearise() {
    backend_.linearise(u);
    state.extended = backend_.tangent.accurate != nullptr;
    const Vector& d = *backend_.tangent.diagonal;
    const double bad =
        backend_.total(parallel_sum(count(d), [&](int i) { return d[i] > 0 ? 0.0 : 1.0; }));
    require(bad == 0, "A is not strongly monotone: ", bad,
            " entries of its Jacobian's diagonal are not positive");
    take_diagonal();
  }

  /// From now on, the laws' own stiffness counts as a part of A's diagonal.
  void add_to_diagonal(Vector of_laws) {
    of_laws_ = std::move(of_laws);
    take_diagonal();
  }

  /// That of the Jacobian, which gives all stiffnesses and norms their scale.
  const Vector& diagonal() const {
    return of_laws_.size() > 0 ? with_laws_ : *backend_.tangent.diagonal;
  }

  /// Recomputes A(u) and γu.
  void refresh() {
    backend_.apply(u, internal);
    added_ = 0;
    if (state.extended) remainder_ = zeros(u.size());
    if (kernel.size() > 0 && backend_.serial) drop_false_resultant();
    state.trace(u);
  }

  /// Asks the laws, and computes the errors.
  void evaluate() {
    state.respond();
    if (contact.size() != u.size() || !backend_.serial) contact = zeros(u.size());
    for (const int unknown : sites_.unknown) contact[unknown] = 0;
    sites_.add_forces(state.multiplier, 1, contact);
    backend_.collect(contact);
    errors = test.measure(*this);
  }

  /// Whether the iterate is a solution, by residuals computed afresh. The first candidate is put
  /// on its kinks exactly. Where sites overlap that may spoil it, so later ones are left alone.
  bool confirm() {
    if (!(errors.residual.max() <= test.tolerance)) return false;
    if (!std::exchange(snapped_, true)) {
      const Vector before = state.extended ? u : Vector();
      snap(false);
      for (int i = 0; i < before.size(); ++i) remainder_[i] += before[i] - u[i];
    }
    backend_.share(u);
    state.trial = state.multiplier;
    if (!state.extended || epsilon * added_ > tuning::harmless_rounding * errors.real_forces)
      refresh();
    evaluate();
    return errors.finite && errors.residual.max() <= test.tolerance;
  }

  void report(Result& result) const {
    assign(result.u, u);
    result.remainder = remainder_;
    result.multipliers = state.multiplier;
    result.residual = errors.residual;
    result.active.resize(sites_.size());
    for (int i = 0; i < sites_.size(); ++i) result.active[i] = state.on_kink(i);
  }

  /// Moves u so that z = p at the sites on a kink and for a Φ or K on all of u, or at all sites.
  void snap(bool all) {
    for (int i = 0; i < sites_.size(); ++i) {
      const bool moved_jointly = i >= sites_.separate() && state.defect[sites_.first_row[i]] != 0;
      if (!all && (sites_.is_mortar(i) || (!state.on_kink(i) && !moved_jointly))) continue;
      for (int r = sites_.first_row[i]; r < sites_.first_row[i + 1]; ++r) {
        const double norm = sites_.squared_norm(r);
        const double miss = sites_.trace(r, u) - sites_.offset[r] - (state.z[r] - state.defect[r]);
        if (norm > tuning::least_snap_norm) sites_.spread(r, -miss / norm, u);
      }
    }
  }

  StoppingTest test;
  Errors errors;

 private:
  void take_diagonal() {
    if (of_laws_.size() > 0) with_laws_ = *backend_.tangent.diagonal + of_laws_;
    const Vector& d = diagonal();
    Vector inverse;
    allocate(inverse, d.size());
    const double total = parallel_sum(count(d), [&](int i) { return inverse[i] = 1 / d[i]; });
    state.set_stiffness(inverse, backend_.total(total) / backend_.total(count(d)));
    test.set_diagonal(d, std::move(inverse));
  }

  /// In extended precision A is affine, and A(u) and γu follow the move, so
  /// that the rounding of u does not enter them.
  void advance(double step, const Vector& direction) {
    if (!state.extended) {
      add_scaled(u, step, direction);
      refresh();
      return;
    }
    parallel_for(count(u),
                 [&](int i) { add_with_remainder(u[i], remainder_[i], step * direction[i]); });
    const Vector change = backend_.tangent.accurate->times(direction);
    add_scaled(internal, step, change);
    added_ += std::abs(step) * test.norm(change);
    state.follow(step, direction);
  }

  /// Each penalised row that no site pulls on is solved for its own unknown. Its huge load is then
  /// gone at once, and a linear solver need not resolve a value of 1e-30 beside those of the rest.
  void settle_penalised_rows() {
    const Vector* const share = backend_.tangent.penalised_shares();
    if (share == nullptr) return;
    Vector change = zeros(u.size());
    for (int i = 0; i < u.size(); ++i) {
      if ((*share)[i] < 1 && (contact.size() == 0 || contact[i] == 0))
        change[i] = (problem_.load[i] - internal[i]) / diagonal()[i];
    }
    advance(1, change);
  }

  /// A(u) has no part in the kernel but its rounding. On a stiff body that rides on a soft one,
  /// that would be a load. Anything larger stays, so that a wrong kernel is not hidden.
  void drop_false_resultant() {
    std::vector<double> parts = kernel.coefficients(internal);
    const Vector& d = *backend_.tangent.diagonal;
    const double terms =
        std::sqrt(parallel_sum(count(u), [&](int i) { return d[i] * u[i] * d[i] * u[i]; }));
    for (double& part : parts) {
      if (std::abs(part) > tuning::resultant_rounding * terms) part = 0;
    }
    add_scaled(internal, -1, kernel.motion(parts));
  }

  Backend& backend_;
  const ProblemData& problem_;
  const Sites& sites_;
  Vector of_laws_;
  Vector with_laws_;
  Vector remainder_;  ///< In extended precision: what u lacks of the point of A(u) and γu.
  double added_ = 0;  ///< The norms of what moves have added to A(u) since it was computed.
  bool snapped_ = false;
};

/// The stiffness d that A's Jacobian at u opposes to each site.
inline Vector site_stiffness(const ProblemData& problem, const Vector& u) {
  SerialBackend backend(problem.op);
  Iterate at(backend, problem);
  at.u = u;
  at.linearise();
  return at.state.stiffness;
}

}  // namespace vhi::detail
