#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/core/result.hpp"
#include "vhi/solvers/detail/newton/measures.hpp"
#include "vhi/solvers/detail/newton/row_test.hpp"

namespace vhi::detail {

/// How far an iterate is from a solution. Forces are in the norm of A's inverse diagonal.
struct Errors {
  Residual residual;
  double scale = 0;        ///< The force that the residuals are relative to.
  double reach = 0;        ///< The displacement that they are relative to.
  double unbalanced = 0;   ///< The norm of the unbalanced force.
  double update = 0;       ///< That of μ − λ.
  double force_blur = 0;   ///< The rounding of A(u) over the load and the sites' forces, if any.
  double real_forces = 0;  ///< `scale` without its room for rounding.
  int active_sites = 0;
  bool finite = true;
  bool lost_in_rounding = false;  ///< u is so large that rounding hides the forces.
  bool hidden_rows = false;       ///< The worst rows are too light to show in the norm.

  /// The greater relative error of the laws.
  double defect() const { return std::max(residual.complementarity, residual.penetration); }
  /// The greater error of the forces, as a force.
  double force() const { return std::max(residual.equilibrium, residual.complementarity) * scale; }
};

/// Measures an iterate. docs/solvers.md has the formulas.
///
/// The norm of A's inverse diagonal D does not depend on the units of the unknowns, but heavy rows
/// can hide light ones in it. So equilibrium must also hold in the norm of D⁻², which does not
/// depend on the rows' units, and for a user's matrix in each part of its `Balance`.
class StoppingTest {
 public:
  StoppingTest(const Backend& backend, const ProblemData& problem)
      : backend_(backend), problem_(problem), sites_(problem.sites), rows_(backend, problem.load) {}

  double tolerance = 0;

  /// Takes the norms from a diagonal and its inverse. Penalised rows count with their share.
  void set_diagonal(const Vector& diagonal, Vector inverse) {
    diagonal_ = &diagonal;
    weight_ = std::move(inverse);
    share_ = backend_.tangent.penalised_shares();
    if (share_ != nullptr) {
      shared_diagonal_ = diagonal;
      diagonal_ = &shared_diagonal_;
      for (int i = 0; i < diagonal.size(); ++i) {
        shared_diagonal_[i] *= (*share_)[i];
        weight_[i] *= (*share_)[i];
      }
    }
    if (loaded_) measure_load();
  }

  /// Takes the scales from the load. Without one, the start is the only scale there is.
  void start(IterateState& at) {
    rows_.reset();
    by_rows_ = false;
    loaded_ = backend_.greatest(largest(problem_.load)) > 0;
    start_norm_ = norm(at.internal);
    measure_load();
    if (!loaded_) measure_start(at);
    if (at.state.extended) load_norm_ = norm(problem_.load) + least_force(squared_terms(at.u));
  }

  /// Sets the iterate's unbalanced force, once the laws have responded.
  Errors measure(IterateState& at) {
    Measures all = sum_up(at);
    Errors errors = in_energy_norm(at, all);
    const bool balanced = backend_.tangent.balance != nullptr;
    if ((balanced || by_rows_) && !at.state.extended && !errors.lost_in_rounding) {
      rows_.drop_rounding(at);
      all = sum_up(at);
      errors = in_energy_norm(at, all);
    }

    Residual& residual = errors.residual;
    const double move_scale =
        std::sqrt(all.driven_move) + load_reach_ +
        tuning::rounding_errors * epsilon * std::sqrt(all.move_terms) / tolerance;
    double by_rows = ratio(std::sqrt(all.unbalanced_move), move_scale);
    if (balanced && problem_.globals.empty()) by_rows = std::max(by_rows, rows_.worst_part(at));
    by_rows /= tuning::row_margin;
    errors.hidden_rows =
        by_rows > std::max({residual.equilibrium, residual.complementarity, tolerance});
    by_rows_ = by_rows_ || errors.hidden_rows;
    residual.equilibrium = std::max(residual.equilibrium, by_rows);
    if (residual.max() > tolerance) return errors;

    residual.penetration = ratio(std::sqrt(all.miss), true_reach(at, errors.reach));
    const double resultant = resultant_residual(at, at.contact, errors.real_forces);
    residual.equilibrium = std::max(residual.equilibrium, resultant);
    if (resultant > tolerance && !at.state.extended) errors.lost_in_rounding = true;
    return errors;
  }

  /// The rounding of A(u) is no excuse for a resultant on a free body, which the sites' forces
  /// alone must balance. That error, scaled so that the tolerance applies to it. A resultant that
  /// is nothing beside the other `forces`, or those of the start, does not count.
  double resultant_residual(const IterateState& at, const Vector& site_forces,
                            double forces) const {
    if (at.kernel.size() == 0 || !problem_.globals.empty()) return 0;
    const auto resultant = [&](const Vector& force) {
      return norm(at.kernel.motion(at.kernel.coefficients(force)));
    };
    const double driving = resultant(problem_.load);
    if (!(driving > tolerance * std::max(forces, start_norm_))) return 0;
    return resultant(problem_.load - site_forces) /
           (forces + tuning::most_noise * driving / tolerance);
  }

  /// A force's norm, over all processes.
  double norm(const Vector& force) const {
    return std::sqrt(backend_.total(parallel_sum(
        backend_.owned(force), [&](int i) { return force[i] * force[i] * weight_[i]; })));
  }

  /// The work of a force along v, over all processes.
  double work(const Vector& force, const Vector& v) const {
    if (share_ == nullptr) return backend_.inner(force, v);
    return parallel_sum(count(v), [&](int i) { return share(i) * force[i] * v[i]; });
  }

  /// Σ D v² on this process: the square of the forces that cancel in A(v).
  double squared_terms(const Vector& v) const {
    return parallel_sum(count(v), [&](int i) { return (*diagonal_)[i] * v[i] * v[i]; });
  }

 private:
  double share(int unknown) const { return share_ != nullptr ? (*share_)[unknown] : 1; }

  /// A site counts as the heaviest of its unknowns does.
  double site_share(int site) const {
    if (share_ == nullptr || sites_.unknowns(site).empty()) return 1;
    double most = 0;
    for (const int unknown : sites_.unknowns(site)) most = std::max(most, share(unknown));
    return most;
  }

  static double ratio(double error, double unit) { return error == 0 ? 0 : error / unit; }

  /// In extended precision, a scale for when there are no forces: far below what rounding u causes.
  static double least_force(double squared_terms) {
    return tuning::fallback_scale * epsilon * std::sqrt(squared_terms);
  }

  Measures sum_up(IterateState& at) const {
    const int size = count(at.u);
    allocate(at.unbalanced, size);
    const double reach = at.state.extended ? largest(at.u) : 0;
    std::vector<Measures> parts(chunk_count(std::max(size, sites_.size())));
    for_chunks(size, count(parts), [&](Chunk chunk) {
      Measures part = of_unknowns(at, chunk);
      part.add(of_sites(at.state, chunk_of(sites_.size(), count(parts), chunk.index), reach));
      parts[chunk.index] = part;
    });
    Measures all{.reach = load_reach_};
    for (const Measures& part : parts) all.add(part);
    all.combine(backend_);
    return all;
  }

  /// A(u) is not known better than ε D|u|. The scale makes room for that, within limits.
  Errors in_energy_norm(const IterateState& at, const Measures& all) const {
    const bool extended = at.state.extended;
    const double forces = load_norm_ + std::sqrt(all.reaction) + at.global_norm;
    const double unit = tuning::rounding_errors * epsilon;
    const double noise = unit * std::sqrt(all.terms + all.site_terms);
    const double room = tuning::most_noise * std::max(forces, start_norm_);
    Errors errors;
    errors.real_forces = extended ? forces + least_force(all.terms) : forces;
    const double rounding = extended ? unit * std::sqrt(all.site_terms) : noise;
    errors.scale = errors.real_forces +
                   std::min(rounding, extended ? tuning::most_noise * forces : room) / tolerance;
    errors.lost_in_rounding = (extended ? epsilon * noise : noise) > room;
    const double applied = applied_norm_ + std::sqrt(all.reaction);
    errors.force_blur = applied > 0 ? epsilon * std::sqrt(all.terms) / applied : 0;
    errors.reach = all.reach;
    errors.unbalanced = std::sqrt(all.unbalanced);
    errors.update = std::sqrt(all.update);
    errors.active_sites = static_cast<int>(all.active);
    errors.residual = {ratio(errors.unbalanced, errors.scale),
                       ratio(std::sqrt(all.defect), errors.scale),
                       ratio(std::sqrt(all.miss), all.reach)};
    errors.finite = std::isfinite(all.unbalanced + all.defect + noise);
    return errors;
  }

  Measures of_unknowns(IterateState& at, Chunk chunk) const {
    const Vector& d = *diagonal_;
    const Vector& f = problem_.load;
    Measures part;
    for (int i = chunk.begin; i < chunk.end; ++i) {
      const double g = at.unbalanced[i] = at.internal[i] - (f[i] - at.contact[i]);
      const double u = at.u[i];
      const double weight = weight_[i];
      const double reaction = at.contact[i] * at.contact[i] * weight;
      part.unbalanced += g * g * weight;
      part.reaction += reaction;
      part.terms += u * u * d[i];
      part.unbalanced_move += g * g * weight * weight;
      part.driven_move += (f[i] * f[i] * weight + reaction) * weight;
      part.move_terms += u * u;
      part.reach = std::max(part.reach, std::abs(u));
    }
    return part;
  }

  /// `reach` is the largest |u| in extended precision, and else zero.
  Measures of_sites(const SiteState& state, Chunk chunk, double reach) const {
    Measures part;
    for (int i = chunk.begin; i < chunk.end; ++i) {
      const int size = sites_.rows(i);
      const double w = sites_.weight[i] * site_share(i);
      const double penalty = 1 / (state.step[i] * state.step[i] * state.stiffness[i]);
      const bool on_kink = state.on_kink(i);
      std::array<double, 3> norms{};
      for (int a = 0; a < size; ++a) norms[a] = sites_.squared_norm(sites_.first_row[i] + a);
      const double longest = std::ranges::max(norms);
      for (int a = 0, r = sites_.first_row[i]; a < size; ++a, ++r) {
        const double squared_defect = state.defect[r] * state.defect[r];
        // A row that is only rounding beside the site's others gives no displacement.
        const double norm = norms[a] > epsilon * longest ? norms[a] : longest;
        double size_of_z = std::abs(state.z[r]) + std::abs(sites_.offset[r]);
        double defect = std::abs(state.defect[r]);
        if (state.extended) {
          // A defect within the rounding of γu is a change of the offset in its last digit.
          const double rounding =
              tuning::rounding_errors * epsilon * (size_of_z + reach * std::sqrt(norm));
          defect = std::max(0.0, defect - rounding);
          size_of_z = on_kink ? 0 : std::abs(state.z[r]);
        }
        part.defect += w * state.stiffness[i] * (defect * defect);
        part.update += w * penalty * squared_defect;
        const double noise =
            state.penalised ? 0 : std::pow(state.rest(i)[a * (size + 1)] * size_of_z, 2);
        part.site_terms += w * penalty * noise;
        if (norm > 0) part.move_terms += penalty * noise / (state.stiffness[i] * norm);
        part.miss = std::max(part.miss, norm > 0 ? squared_defect / norm : squared_defect);
      }
      part.active += on_kink ? 1 : 0;
    }
    return part;
  }

  void measure_load() {
    const Vector& f = problem_.load;
    const Vector& applied = problem_.applied_load;
    const double whole = norm(f);
    applied_norm_ = applied.size() > 0 ? norm(applied) : whole;
    load_norm_ = std::max(applied_norm_, tuning::fallback_scale * whole);
    load_reach_ = 0;
    for (int i = 0; i < f.size(); ++i)
      load_reach_ = std::max(load_reach_, std::abs(f[i]) * weight_[i] / share(i));
  }

  /// From the force that would bring the sites to their laws, as when only an obstacle moves, and
  /// from the start's multipliers. Redundant sites keep some, which cancel, when the load is gone.
  void measure_start(IterateState& at) {
    SiteState& state = at.state;
    double held = 0;
    for (int i = 0; i < sites_.size(); ++i) {
      for (int r = sites_.first_row[i]; r < sites_.first_row[i + 1]; ++r)
        held +=
            site_share(i) * sites_.weight[i] * state.trial[r] * state.trial[r] / state.stiffness[i];
    }
    held = std::sqrt(backend_.total(held));
    state.respond();
    const double misfit =
        std::sqrt(backend_.total(of_sites(state, chunk_of(sites_.size(), 1, 0), 0).defect));
    start_norm_ = std::max({start_norm_, misfit, held});
    load_norm_ = tuning::fallback_scale * start_norm_;
    load_reach_ = tuning::fallback_scale *
                  std::max(largest(at.u), held / std::sqrt(backend_.total(sum(*diagonal_))));
  }

  /// `reach` may be what the load would move A alone by, which is the only scale if kinks hold u at
  /// 0. But where A is far softer than the laws, that is far too long.
  double true_reach(const IterateState& at, double reach) const {
    const double moved = backend_.greatest(largest(at.u));
    if (!loaded_ || tuning::longest_reach * moved >= reach) return reach;
    const double length = std::max(moved, -backend_.greatest(-shortest_length(at.state, reach)));
    return std::clamp(tuning::longest_reach * length, tuning::shortest_reach * reach, reach);
  }

  /// The shortest displacement that the laws show: an offset, or at a site with a force its p or
  /// the move that this needs on the law's slope. Infinite if all of them are nothing beside
  /// `reach`.
  double shortest_length(const SiteState& state, double reach) const {
    double shortest = infinity;
    for (int i = 0; i < sites_.size(); ++i) {
      for (int a = 0, r = sites_.first_row[i]; a < sites_.rows(i); ++a, ++r) {
        const double norm = std::sqrt(sites_.squared_norm(r));
        if (norm == 0) continue;
        const double offset = std::abs(sites_.offset[r]) / norm;
        if (offset > tuning::rounding_errors * epsilon * reach)
          shortest = std::min(shortest, offset);
        const double force = std::abs(state.multiplier[r]) / norm;
        if (!(force > tuning::telling_force * state.stiffness[i] * reach)) continue;
        const double point = std::abs(state.z[r] - state.defect[r]) / norm;
        const double yield = state.step[i] * state.slope(i)[a * sites_.rows(i) + a];
        if (point > (yield > 0 ? tuning::telling_slip * reach : 0))
          shortest = std::min(shortest, point);
        if (yield > 0) shortest = std::min(shortest, yield * force);
      }
    }
    return shortest;
  }

  const Backend& backend_;
  const ProblemData& problem_;
  const Sites& sites_;
  RowTest rows_;
  const Vector* diagonal_ = nullptr;
  const Vector* share_ = nullptr;  ///< See `Balance::share`.
  Vector shared_diagonal_;
  Vector weight_;
  double load_norm_ = 0;
  double applied_norm_ = 0;  ///< Of the load without what carries prescribed values.
  double start_norm_ = 0;    ///< Of A(u) at the start.
  double load_reach_ = 0;
  bool loaded_ = false;
  bool by_rows_ = false;  ///< Heavy rows have hidden light ones, so their rounding is dropped.
};

}  // namespace vhi::detail
