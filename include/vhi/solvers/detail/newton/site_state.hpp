#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <vector>

#include "vhi/core/detail/compensated.hpp"
#include "vhi/core/detail/site_table.hpp"
#include "vhi/detail/parallel.hpp"
#include "vhi/solvers/detail/newton/joint_response.hpp"
#include "vhi/solvers/detail/tuning.hpp"

namespace vhi::detail {

/// The laws' answer to an iterate. For z = γu − offset and a trial multiplier λ, each site has
///
///     p = prox_{t j}(z + t λ),    μ = λ + (z − p)/t ∈ ∂j(p),
///
/// and (u, λ) obeys the law exactly when z = p, whatever the step t is.
class SiteState {
 public:
  explicit SiteState(const Sites& all)
      : sites(all),
        stiffness(Vector::Ones(all.size())),
        step(all.size()),
        bound(Vector::Ones(all.size())),
        z(all.rows()),
        trial(Vector::Zero(all.rows())),
        defect(all.rows()),
        multiplier(all.rows()),
        slopes_(static_cast<Eigen::Index>(all.rows()) * all.widest),
        rests_(slopes_.size()),
        parallel_(std::ranges::all_of(all.laws,
                                      [](const Law& law) { return model_of(law).thread_safe; })) {
    std::ranges::copy(all.bound, bound.data());
    for (const Sites::Joint& joint : all.joints) joints.emplace_back(*joint.term);
  }

  /// d = 1/(w γ D⁻¹ γᵀ) is the stiffness that A's diagonal D opposes to a site's multiplier.
  void set_stiffness(const Vector& inverse_diagonal, double typical_inverse) {
    parallel_for(sites.size(), [&](int i) {
      double compliance = 0;
      for (int r = sites.first_row[i]; r < sites.first_row[i + 1]; ++r) {
        double sum = 0;
        for (int k = sites.start[r]; k < sites.start[r + 1]; ++k) {
          sum += sites.coefficient[k] * sites.coefficient[k] * inverse_diagonal[sites.unknown[k]];
        }
        compliance = std::max(compliance, sum);
      }
      stiffness[i] = 1 / (sites.weight[i] * (compliance > 0 ? compliance : typical_inverse));
    });
    for (const auto& [site, total] : sites.pooled) stiffness[site] *= sites.weight[site] / total;
  }

  void trace(const Vector& u) {
    parallel_for(sites.rows(), [&](int r) { z[r] = sites.trace(r, u) - sites.offset[r]; });
    if (extended) remainder_ = zeros(sites.rows());
  }

  /// z += length × γ direction, keeping what its rounding loses.
  void follow(double length, const Vector& direction) {
    assert(extended);
    parallel_for(sites.rows(), [&](int r) {
      add_with_remainder(z[r], remainder_[r], length * sites.trace(r, direction));
    });
  }

  /// Evaluates all laws at z + length × direction.
  void respond(double length = 0, const Vector* direction = nullptr) {
    // A scaled site needs the multiplier of an earlier one.
    const int chunks = parallel_ && !sites.coupled ? chunk_count(sites.separate()) : 1;
    for_chunks(sites.separate(), chunks, [&](Chunk chunk) {
      for (int i = chunk.begin; i < chunk.end; ++i) respond_at(i, length, direction);
    });
    for (int k = 0; k < count(joints); ++k)
      respond_jointly(sites.joints[k], joints[k], length, direction);
  }

  /// D = ∂p/∂y of a site: a square of `sites.rows(site)`.
  const double* slope(int site) const { return slopes_.data() + place(site); }
  /// I − D.
  const double* rest(int site) const { return rests_.data() + place(site); }
  /// Where a site's square lies among those of all sites.
  Eigen::Index place(int site) const {
    return static_cast<Eigen::Index>(sites.first_row[site]) * sites.widest;
  }

  bool on_kink(int site) const {
    const int size = sites.rows(site);
    return std::all_of(slope(site), slope(site) + size * size,
                       [](double entry) { return entry == 0; });
  }

  /// Whether p does not yield to more of the site's force: on a kink, or on the rim of a disc.
  bool is_held(int site) const {
    return holds(sites.rows(site), slope(site), &multiplier[sites.first_row[site]]);
  }

  /// The same for any derivative D and force.
  static bool holds(int size, const double* derivative, const double* force) {
    double trace = 0;
    double along = 0;
    double squared = 0;
    for (int a = 0; a < size; ++a) {
      trace += derivative[a * size + a];
      squared += force[a] * force[a];
      for (int b = 0; b < size; ++b) along += force[a] * derivative[a * size + b] * force[b];
    }
    return trace == 0 || along < tuning::held_share * trace * squared;
  }

  const Sites& sites;
  double penalty = 1;  ///< κ: each step t is 1/(κ d), unless the law needs a shorter one.
  /// The laws are penalties: λ counts as zero, so that μ ∈ ∂j(z − μ/(κd)). Responding sets λ to μ.
  bool penalised = false;
  bool extended = false;  ///< In extended precision, z keeps a remainder.
  bool frozen = false;    ///< Scaled sites keep their `bound`.
  Vector stiffness;       ///< d.
  Vector step;            ///< t.
  Vector bound;           ///< The factor of a scaled site's law.
  Vector z;
  Vector trial;                       ///< λ.
  Vector defect;                      ///< z − p.
  Vector multiplier;                  ///< μ.
  std::vector<JointResponse> joints;  ///< For each of `Sites::joints`.

 private:
  void respond_at(int i, double length, const Vector* direction) {
    const int first = sites.first_row[i];
    const int size = sites.rows(i);
    const LawModel& law = sites.model(i);
    assert(size <= 3 && sites.scaled_by[i] < i);
    if (sites.scaled_by[i] >= 0 && !frozen)
      bound[i] = std::max(0.0, multiplier[sites.first_row[sites.scaled_by[i]]]);

    // The proximal map is single-valued for tα < 1. Round a downward jump no step is short
    // enough, but a short one keeps the choice between the two branches local.
    const double least_rate = std::min(tuning::softening_margin * law.softening.slope * bound[i],
                                       tuning::most_penalty * stiffness[i]);
    const double rate = (law.softening.jumps ? std::max(penalty, 1.0) : penalty) * stiffness[i];
    step[i] = 1 / std::max(least_rate, rate);

    // The law b j at (λ, t) is j at (λ/b, bt).
    const bool acts = bound[i] * step[i] > least_step;
    const double factor = acts ? bound[i] : 1;
    LawQuery query{.size = size, .step = factor * step[i]};
    for (int a = 0, r = first; a < size; ++a, ++r) {
      query.z[a] = z[r];
      query.multiplier[a] = penalised ? 0 : trial[r] / factor;
      if (extended) query.remainder[a] = remainder_[r];
      if (direction != nullptr) query.remainder[a] += length * (*direction)[r];
    }
    const LawResponse response = acts ? law.respond(query) : idle(query);
    for (int a = 0, r = first; a < size; ++a, ++r) {
      defect[r] = response.defect[a];
      multiplier[r] = factor * response.force[a];
      if (penalised) trial[r] = multiplier[r];
    }
    for (int e = 0; e < size * size; ++e) {
      slopes_[place(i) + e] = response.slope[e];
      rests_[place(i) + e] = response.rest[e];
    }
  }

  /// The response of j = 0.
  static LawResponse idle(const LawQuery& query) {
    LawResponse response;
    for (int a = 0; a < query.size; ++a) {
      response.defect[a] = -query.step * query.multiplier[a];
      response.slope[a * (query.size + 1)] = 1;
    }
    return response;
  }

  /// The map takes one step t for all unknowns. Each site gets its entry of D's diagonal as slope.
  void respond_jointly(const Sites::Joint& joint, JointResponse& response, double length,
                       const Vector* direction) {
    assert(!penalised);
    const int first = sites.first_row[joint.first_site];
    double compliance = 0;
    for (int k = 0; k < joint.size; ++k) compliance += 1 / stiffness[joint.first_site + k];
    const double t = compliance / (joint.size * penalty);
    const auto at = [&](int r) {
      return z[r] + (direction != nullptr ? length * (*direction)[r] : 0);
    };
    Vector y(joint.size);
    for (int k = 0; k < joint.size; ++k) y[k] = at(first + k) + t * trial[first + k];
    const Vector p = response.at(y, t);
    const Vector diagonal = response.diagonal();
    for (int k = 0, r = first; k < joint.size; ++k, ++r) {
      step[joint.first_site + k] = t;
      defect[r] = at(r) - p[k];
      multiplier[r] = (y[k] - p[k]) / t;
      slopes_[place(joint.first_site + k)] = diagonal[k];
      rests_[place(joint.first_site + k)] = 1 - diagonal[k];
    }
  }

  static constexpr double least_step = 1e-200;  ///< Far enough from an underflow.

  Vector slopes_;
  Vector rests_;
  Vector remainder_;  ///< In extended precision: what z lacks of γu − offset.
  bool parallel_;
};

}  // namespace vhi::detail
