#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/core/detail/compensated.hpp"
#include "vhi/core/detail/problem_data.hpp"
#include "vhi/core/result.hpp"
#include "vhi/solvers/detail/backend.hpp"
#include "vhi/solvers/detail/kernel_basis.hpp"
#include "vhi/solvers/detail/measures.hpp"
#include "vhi/solvers/detail/site_state.hpp"

namespace vhi::detail {

/// A point (u, λ) with its residuals. Forces are measured in the norm of A's inverse diagonal, so
/// that neither units nor a jump in stiffness distort them.
class Iterate {
 public:
  Iterate(Backend& backend, const ProblemData& problem)
      : state(problem.sites),
        kernel(backend, problem.structure->kernel),
        backend_(backend),
        problem_(problem),
        sites_(problem.sites) {}

  /// Empty vectors stand for zero.
  void start(const Vector& initial_u, const Vector& initial_multipliers,
             double relative_tolerance) {
    const Vector& f = problem_.load;
    tolerance = relative_tolerance;
    confirmations_ = 0;
    u = initial_u;
    if (u.size() == 0) u = zeros(f.size());
    state.trial = initial_multipliers;
    if (state.trial.size() == 0) state.trial.setZero(sites_.rows());
    state.frozen = false;
    loaded_ = false;
    linearise();
    if (backend_.serial && backend_.linear && initial_u.size() == 0 && !sharp()) {
      internal = zeros(f.size());
      state.trace(u);
    } else {
      refresh();
    }
    loaded_ = backend_.greatest(largest(f)) > 0;
    start_norm_ = std::sqrt(backend_.total(squared(internal)));
    measure_load();
    if (!loaded_) measure_start();
    if (sharp()) load_norm_ = std::sqrt(backend_.total(squared(f))) + least_force(squared_terms());
  }

  /// Whether A is affine and has a sharp product. A(u) and γu then follow the moves of u, so that
  /// the rounding of u does not enter them.
  bool sharp() const { return backend_.tangent.sharp != nullptr; }

  /// Σ d u²: the square of the forces that cancel in A(u).
  double squared_terms() const {
    const Vector& d = diagonal();
    return parallel_sum(count(d), [&](int i) { return d[i] * u[i] * u[i]; });
  }

  /// u += step × direction.
  void move(double step, const Vector& direction) {
    if (!sharp()) {
      add_scaled(u, step, direction);
      refresh();
      return;
    }
    parallel_for(count(u),
                 [&](int i) { add_with_remainder(u[i], remainder_[i], step * direction[i]); });
    const Vector change = backend_.tangent.sharp->times(direction);
    add_scaled(internal, step, change);
    added_ += std::abs(step) * std::sqrt(squared(change));
    state.follow(step, direction);
  }

  /// Takes the Jacobian at u.
  void linearise() {
    backend_.linearise(u);
    state.sharp = sharp();
    const Vector& d = diagonal();
    allocate(weight_, d.size());
    parallel_for(count(d), [&](int i) { weight_[i] = 1 / d[i]; });
    const double bad =
        backend_.total(parallel_sum(count(d), [&](int i) { return d[i] > 0 ? 0.0 : 1.0; }));
    require(bad == 0, "A is not strongly monotone: ", bad,
            " entries of its Jacobian's diagonal are not positive");
    const double total = backend_.total(parallel_sum(count(d), [&](int i) { return weight_[i]; }));
    state.set_stiffness(weight_, total / backend_.total(count(d)));
    if (loaded_) measure_load();  // the norm changes with the diagonal
  }

  /// Of the Jacobian.
  const Vector& diagonal() const { return *backend_.tangent.diagonal; }

  /// Recomputes A(u) and γu.
  void refresh() {
    backend_.apply(u, internal);
    added_ = 0;
    if (sharp()) remainder_ = zeros(u.size());
    if (kernel.size() > 0 && backend_.serial) drop_false_resultant();
    state.trace(u);
  }

  /// Asks the laws, and computes the residuals.
  void evaluate() {
    state.respond();
    if (sharp()) reach = largest(u);
    const int size = count(u);
    if (contact_.size() != size || !backend_.serial) contact_ = zeros(size);
    for (const int unknown : sites_.unknown) contact_[unknown] = 0;
    sites_.add_forces(state.multiplier, 1, contact_);
    backend_.collect(contact_);
    allocate(unbalanced, size);

    std::vector<Measures> parts(chunk_count(std::max(size, sites_.size())));
    for_chunks(size, count(parts), [&](Chunk chunk) {
      Measures part;
      measure_unknowns(chunk, part);
      measure_sites(chunk_of(sites_.size(), count(parts), chunk.index), part);
      parts[chunk.index] = part;
    });
    Measures all{.reach = load_reach_};
    for (const Measures& part : parts) all.add(part);
    all.combine(backend_);

    // A(u) is not known better than ε D|u|. The scale makes room for that, within limits.
    const double forces = load_norm_ + std::sqrt(all.reaction) + global_norm;
    const double noise = tuning::rounding_errors * epsilon * std::sqrt(all.terms + all.site_terms);
    const double room = tuning::most_noise * std::max(forces, start_norm_);
    scale = forces + std::min(noise, room) / tolerance;
    if (sharp()) {
      const double site_noise = tuning::rounding_errors * epsilon * std::sqrt(all.site_terms);
      scale = forces + least_force(all.terms) +
              std::min(site_noise, tuning::most_noise * forces) / tolerance;
    }
    drowned = (sharp() ? epsilon * noise : noise) > room;
    drifted_ = epsilon * added_ > tuning::harmless_rounding * (forces + least_force(all.terms));
    const double real_forces = applied_norm_ + std::sqrt(all.reaction);
    force_blur = real_forces > 0 ? epsilon * std::sqrt(all.terms) / real_forces : 0;
    reach = all.reach;
    unbalanced_norm = std::sqrt(all.unbalanced);
    update_norm = std::sqrt(all.update);
    active_sites = static_cast<int>(all.active);
    const auto ratio = [](double error, double unit) { return error == 0 ? 0 : error / unit; };
    residual = {ratio(unbalanced_norm, scale), ratio(std::sqrt(all.defect), scale),
                ratio(std::sqrt(all.miss), reach)};
    finite = std::isfinite(all.unbalanced + all.defect + noise);
    forces_ = forces;
    if (residual.max() > tolerance) return;
    residual.penetration = ratio(std::sqrt(all.miss), true_reach());
    const double resultant = resultant_residual(contact_);
    residual.equilibrium = std::max(residual.equilibrium, resultant);
    if (resultant > tolerance && !sharp()) drowned = true;
  }

  /// The rounding of A(u) is no excuse for a resultant on a free body, which the sites' forces
  /// alone must balance. That error, scaled so that the tolerance applies to it. A resultant that
  /// is nothing beside the other forces, or those of the start, does not count.
  double resultant_residual(const Vector& site_forces) const {
    if (kernel.size() == 0 || !problem_.globals.empty()) return 0;
    const auto resultant = [&](const Vector& force) {
      return std::sqrt(backend_.total(squared(kernel.motion(kernel.coefficients(force)))));
    };
    const double driving = resultant(problem_.load);
    if (!(driving > tolerance * std::max(forces_, start_norm_))) return 0;
    return resultant(problem_.load - site_forces) /
           (forces_ + tuning::most_noise * driving / tolerance);
  }

  /// Whether the iterate is a solution, by residuals computed afresh with the kinks hit exactly.
  /// Where sites overlap, hitting one moves the next. If that keeps spoiling a solution, it is left
  /// undone.
  bool confirm() {
    if (!(residual.max() <= tolerance)) return false;
    if (confirmations_++ < tuning::most_snaps) {
      const Vector before = sharp() ? u : Vector();
      snap(false);
      for (int i = 0; i < before.size(); ++i) remainder_[i] += before[i] - u[i];
    }
    backend_.share(u);
    state.trial = state.multiplier;
    state.frozen = false;
    if (!sharp() || drifted_) refresh();
    evaluate();
    return finite && residual.max() <= tolerance;
  }

  /// Redundant constraints that contradict each other shift force among themselves, by their
  /// defect a step, until one lets go. This goes there at once. Returns false if none would.
  bool release_site() {
    Vector drift = state.multiplier - state.trial;
    for (int i = 0; i < sites_.size(); ++i) {
      if (!state.on_kink(i)) std::fill_n(&drift[sites_.first_row[i]], sites_.rows(i), 0.0);
    }
    const Vector base = state.trial;
    const int held = active_sites;
    double holds = 0;
    double lets_go = scale / update_norm;
    const auto releases = [&](double steps) {
      state.trial = base + steps * drift;
      evaluate();
      return active_sites < held;
    };
    if (!releases(lets_go)) return releases(0);
    for (int k = 0; k < tuning::release_bisections; ++k) {
      const double middle = (holds + lets_go) / 2;
      (releases(middle) ? lets_go : holds) = middle;
    }
    return releases(lets_go);
  }

  void report(Result& result) const {
    assign(result.u, u);
    result.remainder = remainder_;
    result.multipliers = state.multiplier;
    result.residual = residual;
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

  /// This process's part of a force's squared norm.
  double squared(const Vector& force) const {
    return parallel_sum(backend_.owned(force),
                        [&](int i) { return force[i] * force[i] * weight_[i]; });
  }

  /// Σ w γᵀμ.
  const Vector& contact() const { return contact_; }

  Vector u;
  Vector internal;    ///< A(u).
  Vector unbalanced;  ///< A(u) − f + Σ w γᵀμ: the gradient of the augmented Lagrangian.

  SiteState state;
  KernelBasis kernel;
  Residual residual;
  double tolerance = 0;
  double scale = 0;        ///< The force that the residuals are relative to.
  double reach = 0;        ///< The displacement that they are relative to.
  double global_norm = 0;  ///< Of the force of a Φ or K that is kept apart from the sites.
  double unbalanced_norm = 0;
  double update_norm = 0;  ///< Of μ − λ.
  double force_blur = 0;   ///< The rounding of A(u) over the load and the sites' forces, if any.
  int active_sites = 0;
  bool finite = true;
  bool drowned = false;  ///< u is so large that rounding hides the forces.

 private:
  /// With a sharp product, a scale for when there are no forces: far below what rounding u causes.
  static double least_force(double squared_terms) {
    return tuning::fallback_scale * epsilon * std::sqrt(squared_terms);
  }

  /// Takes the scale of the residuals from the load.
  void measure_load() {
    const Vector& f = problem_.load;
    const Vector& applied = problem_.applied_load;
    const double whole = std::sqrt(backend_.total(squared(f)));
    applied_norm_ = applied.size() > 0 ? std::sqrt(squared(applied)) : whole;
    load_norm_ = std::max(applied_norm_, tuning::fallback_scale * whole);
    load_reach_ = 0;
    for (int i = 0; i < f.size(); ++i)
      load_reach_ = std::max(load_reach_, std::abs(f[i]) * weight_[i]);
  }

  /// Without one, the start is the only scale there is.
  void measure_start() {
    const double held = held_force();
    start_norm_ = std::max({start_norm_, misfit_force(), held});
    load_norm_ = tuning::fallback_scale * start_norm_;
    load_reach_ = tuning::fallback_scale *
                  std::max(largest(u), held / std::sqrt(backend_.total(sum(diagonal()))));
  }

  /// `reach` may be what the load would move A alone by, which is the only scale if kinks hold u at
  /// 0. But where A is far softer than the laws, that is far too long.
  double true_reach() const {
    const double moved = backend_.greatest(largest(u));
    if (!loaded_ || tuning::longest_reach * moved >= reach) return reach;
    const double length = std::max(moved, -backend_.greatest(-state.shortest_length(reach)));
    return std::clamp(tuning::longest_reach * length, tuning::shortest_reach * reach, reach);
  }

  /// A(u) has no part in the kernel but its rounding. On a stiff body that rides on a soft one,
  /// that would be a load. Anything larger stays, so that a wrong kernel is not hidden.
  void drop_false_resultant() {
    std::vector<double> parts = kernel.coefficients(internal);
    const Vector& d = diagonal();
    const double terms =
        std::sqrt(parallel_sum(count(u), [&](int i) { return d[i] * u[i] * d[i] * u[i]; }));
    for (double& part : parts) {
      if (std::abs(part) > tuning::resultant_rounding * terms) part = 0;
    }
    add_scaled(internal, -1, kernel.motion(parts));
  }

  /// The force that it would take to bring the sites to their laws: a scale if only an obstacle
  /// moves.
  double misfit_force() {
    state.respond();
    Measures measures;
    measure_sites(chunk_of(sites_.size(), 1, 0), measures);
    return std::sqrt(backend_.total(measures.defect));
  }

  /// The norm of the start's multipliers. Redundant sites keep some, which cancel, when the load is
  /// gone.
  double held_force() const {
    return std::sqrt(backend_.total(parallel_sum(sites_.size(), [&](int i) {
      double sum = 0;
      for (int r = sites_.first_row[i]; r < sites_.first_row[i + 1]; ++r)
        sum += state.trial[r] * state.trial[r];
      return sites_.weight[i] * sum / state.stiffness[i];
    })));
  }

  void measure_unknowns(Chunk chunk, Measures& part) {
    const Vector& d = diagonal();
    for (int i = chunk.begin; i < chunk.end; ++i) {
      const double g = unbalanced[i] = internal[i] - problem_.load[i] + contact_[i];
      part.unbalanced += g * g * weight_[i];
      part.reaction += contact_[i] * contact_[i] * weight_[i];
      part.terms += u[i] * u[i] * d[i];
      part.reach = std::max(part.reach, std::abs(u[i]));
    }
  }

  void measure_sites(Chunk chunk, Measures& part) const {
    for (int i = chunk.begin; i < chunk.end; ++i) {
      const double w = sites_.weight[i];
      const double firm = 1 / (state.step[i] * state.step[i] * state.stiffness[i]);
      std::array<double, 3> norms{};
      for (int a = 0; a < sites_.rows(i); ++a)
        norms[a] = sites_.squared_norm(sites_.first_row[i] + a);
      const double longest = std::ranges::max(norms);
      for (int a = 0, r = sites_.first_row[i]; a < sites_.rows(i); ++a, ++r) {
        const double squared_defect = state.defect[r] * state.defect[r];
        // A row that is only rounding beside the site's others gives no displacement.
        const double norm = norms[a] > epsilon * longest ? norms[a] : longest;
        double size_of_z = std::abs(state.z[r]) + std::abs(sites_.offset[r]);
        double defect = std::abs(state.defect[r]);
        if (state.sharp) {
          // A defect within the rounding of γu is a change of the offset in its last digit.
          const double rounding =
              tuning::rounding_errors * epsilon * (size_of_z + reach * std::sqrt(norm));
          defect = std::max(0.0, defect - rounding);
          size_of_z = state.multiplier[r] != 0 && !state.on_kink(i) ? std::abs(state.z[r]) : 0;
        }
        part.defect += w * state.stiffness[i] * (defect * defect);
        part.update += w * firm * squared_defect;
        if (!state.penalised) part.site_terms += w * firm * size_of_z * size_of_z;
        part.miss = std::max(part.miss, norm > 0 ? squared_defect / norm : squared_defect);
      }
      part.active += state.on_kink(i) ? 1 : 0;
    }
  }

  Backend& backend_;
  const ProblemData& problem_;
  const Sites& sites_;
  Vector weight_;
  Vector contact_;
  Vector remainder_;   ///< If sharp: what u lacks of the point that A(u) and γu belong to.
  double forces_ = 0;  ///< `scale` without its room for rounding.
  double load_norm_ = 0;
  double applied_norm_ = 0;  ///< Of the load without what carries prescribed values.
  double start_norm_ = 0;    ///< Of A(u) at the start.
  double load_reach_ = 0;
  bool loaded_ = false;
  int confirmations_ = 0;
  double added_ = 0;      ///< The norms of what moves have added to A(u) since it was computed.
  bool drifted_ = false;  ///< Their rounding matters.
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
