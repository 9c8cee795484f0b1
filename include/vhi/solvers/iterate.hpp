#pragma once

#include <array>
#include <cmath>

#include "vhi/core/problem.hpp"
#include "vhi/core/result.hpp"
#include "vhi/solvers/backend.hpp"
#include "vhi/solvers/line_search.hpp"
#include "vhi/solvers/site_state.hpp"

namespace vhi::detail {

/// A point (u, λ) with its residuals. Forces are measured in the norm of A's inverse diagonal, so
/// that neither units nor a jump in stiffness distort them.
class Iterate {
 public:
  Iterate(Backend& backend, const ProblemData& problem)
      : state(problem.sites), backend_(backend), problem_(problem), sites_(problem.sites) {}

  /// Empty vectors stand for zero. Takes the scale of the residuals from the load.
  void start(const Vector& initial_u, const Vector& initial_multipliers,
             double relative_tolerance) {
    const Vector& f = problem_.load;
    tolerance = relative_tolerance;
    u = initial_u;
    if (u.size() == 0) u = zeros(f.size());
    state.trial = initial_multipliers;
    if (state.trial.size() == 0) state.trial.setZero(sites_.rows());
    state.frozen = false;
    if (!backend_.linear || !std::exchange(linearised_, true)) linearise();
    refresh();

    const double whole = squared(f);
    std::array<double, 3> sums{
        whole, problem_.applied_load.size() > 0 ? squared(problem_.applied_load) : whole,
        squared(internal)};
    backend_.sum(sums);
    // With no load at all, the start is the only scale there is.
    load_norm_ = std::sqrt(sums[0] > 0 ? std::max(sums[1], 1e-8 * sums[0]) : 1e-8 * sums[2]);
    start_norm_ = std::sqrt(sums[2]);
    load_reach_ = sums[0] > 0 ? 0 : 1e-4 * largest(u);
    for (int i = 0; i < f.size(); ++i)
      load_reach_ = std::max(load_reach_, std::abs(f[i]) * weight_[i]);
  }

  /// Takes the Jacobian at u.
  void linearise() {
    diagonal = backend_.linearise(u);
    allocate(weight_, diagonal.size());
    std::array<double, 3> sums{0, 0, static_cast<double>(diagonal.size())};
    sums[0] = parallel_sum(count(diagonal), [&](int i) { return diagonal[i] > 0 ? 0.0 : 1.0; });
    sums[1] = parallel_sum(count(diagonal), [&](int i) { return weight_[i] = 1 / diagonal[i]; });
    backend_.sum(sums);
    require(sums[0] == 0, "A is not strongly monotone: ", sums[0],
            " entries of its Jacobian's diagonal are not positive");
    state.set_stiffness(weight_, sums[1] / sums[2]);
  }

  /// Recomputes A(u) and γu.
  void refresh() {
    backend_.apply(u, internal);
    state.trace(u);
  }

  /// Asks the laws, and computes the residuals.
  void evaluate() {
    state.respond();
    const int size = count(u);
    if (contact_.size() != size) contact_ = zeros(size);
    for (const int unknown : sites_.unknown) contact_[unknown] = 0;
    sites_.add_forces(state.multiplier, 1, contact_);
    allocate(unbalanced, size);

    enum : std::uint8_t { force, reaction, energy, law, update, active, rounding, terms };
    std::vector<std::array<double, terms + 2>> parts(chunk_count(std::max(size, sites_.size())));
    const int chunks = count(parts);
    for_chunks(size, chunks, [&](Chunk chunk) {
      std::array<double, terms + 2> sum{};
      for (int i = chunk.begin; i < chunk.end; ++i) {
        const double g = unbalanced[i] = internal[i] - problem_.load[i] + contact_[i];
        sum[force] += g * g * weight_[i];
        sum[reaction] += contact_[i] * contact_[i] * weight_[i];
        sum[energy] += u[i] * u[i] * diagonal[i];
        sum[terms] = std::max(sum[terms], std::abs(u[i]));
      }
      const Chunk mine = chunk_of(sites_.size(), chunks, chunk.index);
      for (int i = mine.begin; i < mine.end; ++i) {
        const double w = sites_.weight[i];
        const double firm = 1 / (state.step[i] * state.step[i] * state.stiffness[i]);
        for (int r = sites_.first_row[i]; r < sites_.first_row[i + 1]; ++r) {
          const double defect = state.defect[r];
          const double size_of_z = std::abs(state.z[r]) + std::abs(sites_.offset[r]);
          const double norm = sites_.squared_norm(r);
          sum[law] += w * state.stiffness[i] * defect * defect;
          sum[update] += w * firm * defect * defect;
          sum[rounding] += w * firm * size_of_z * size_of_z;
          sum[terms + 1] =
              std::max(sum[terms + 1], norm > 0 ? defect * defect / norm : defect * defect);
        }
        sum[active] += state.on_kink(i) ? 1 : 0;
      }
      parts[chunk.index] = sum;
    });
    std::array<double, terms> sums{};
    std::array<double, 2> most{load_reach_, 0};
    for (const auto& part : parts) {
      for (int k = 0; k < terms; ++k) sums[k] += part[k];
      for (int k = 0; k < 2; ++k) most[k] = std::max(most[k], part[terms + k]);
    }
    backend_.sum(sums);
    backend_.max(most);

    // A(u) is not known better than ε D|u|. The scale makes room for that, within limits: an
    // iterate that has run away must not pass because it is huge.
    const double forces = load_norm_ + std::sqrt(sums[reaction]);
    const double noise = 4 * epsilon * std::sqrt(sums[energy] + sums[rounding]);
    scale = forces + std::min(noise, 1e-5 * std::max(forces, start_norm_)) / tolerance;
    reach = most[0];
    unbalanced_norm = std::sqrt(sums[force]);
    update_norm = std::sqrt(sums[update]);
    active_sites = static_cast<int>(sums[active]);
    const auto ratio = [](double error, double unit) { return error == 0 ? 0 : error / unit; };
    residual = {ratio(unbalanced_norm, scale), ratio(std::sqrt(sums[law]), scale),
                ratio(std::sqrt(most[1]), reach)};
    finite = std::isfinite(sums[force] + sums[law] + sums[energy]);
  }

  /// Whether the iterate is a solution, by residuals computed afresh with the kinks hit exactly.
  bool confirm() {
    if (!(residual.max() <= tolerance)) return false;
    snap(false);
    state.trial = state.multiplier;
    state.frozen = false;
    refresh();
    evaluate();
    return finite && residual.max() <= tolerance;
  }

  void report(Result& result) const {
    assign(result.u, u);
    result.multipliers = state.multiplier;
    result.residual = residual;
    result.active.resize(sites_.size());
    for (int i = 0; i < sites_.size(); ++i) result.active[i] = state.on_kink(i);
  }

  /// Moves u so that z = p at the sites on a kink, or at all sites.
  void snap(bool all) {
    for (int i = 0; i < sites_.size(); ++i) {
      if (!all && !state.on_kink(i)) continue;
      for (int r = sites_.first_row[i]; r < sites_.first_row[i + 1]; ++r) {
        const double norm = sites_.squared_norm(r);
        const double miss = sites_.trace(r, u) - sites_.offset[r] - (state.z[r] - state.defect[r]);
        if (norm > 1e-6) sites_.spread(r, -miss / norm, u);
      }
    }
  }

  /// The sites' part of the energy's slope, after a step along a line whose trace is dz. `far`
  /// away, a bounded force such as friction is lost in the rounding of z, and is then left out.
  Slope site_slope(double step, const Vector& dz, bool far = false) {
    state.respond(step, &dz);
    for (int i = 0; far && i < sites_.size(); ++i) {
      for (int r = sites_.first_row[i]; r < sites_.first_row[i + 1]; ++r) {
        if (std::abs(state.multiplier[r]) * state.step[i] < 1e-11 * std::abs(step * dz[r]))
          state.multiplier[r] = 0;
      }
    }
    const double value = parallel_sum(sites_.size(), [&](int i) {
      double sum = 0;
      for (int r = sites_.first_row[i]; r < sites_.first_row[i + 1]; ++r)
        sum += state.multiplier[r] * dz[r];
      return sites_.weight[i] * sum;
    });
    const double rate = parallel_sum(sites_.size(), [&](int i) {
      const double* v = &dz[sites_.first_row[i]];
      const int size = sites_.rows(i);
      double sum = 0;
      for (int a = 0; a < size; ++a) {
        for (int b = 0; b < size; ++b)
          sum += v[a] * v[b] * ((a == b ? 1 : 0) - state.slope(i)[a * size + b]);
      }
      return sites_.weight[i] * sum / state.step[i];
    });
    return {value, rate};
  }

  /// This process's part of a force's squared norm.
  double squared(const Vector& force) const {
    return parallel_sum(count(force), [&](int i) { return force[i] * force[i] * weight_[i]; });
  }

  /// Σ w γᵀμ.
  const Vector& contact() const { return contact_; }

  Vector u;
  Vector internal;    ///< A(u).
  Vector unbalanced;  ///< A(u) − f + Σ w γᵀμ: the gradient of the augmented Lagrangian.
  Vector diagonal;
  SiteState state;
  Residual residual;
  double tolerance = 0;
  double scale = 0;  ///< The force that the residuals are relative to.
  double reach = 0;  ///< The displacement that they are relative to.
  double unbalanced_norm = 0;
  double update_norm = 0;  ///< Of μ − λ.
  int active_sites = 0;
  bool finite = true;

 private:
  Backend& backend_;
  const ProblemData& problem_;
  const Sites& sites_;
  Vector weight_;
  Vector contact_;
  double load_norm_ = 0;
  double start_norm_ = 0;  ///< Of A(u) at the start.
  double load_reach_ = 0;
  bool linearised_ = false;
};

}  // namespace vhi::detail
