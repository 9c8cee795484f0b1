#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <numeric>
#include <vector>

#include "vhi/core/detail/compensated.hpp"
#include "vhi/core/detail/site_table.hpp"
#include "vhi/detail/parallel.hpp"
#include "vhi/solvers/detail/joint_response.hpp"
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
        parallel_(std::ranges::all_of(all.laws,
                                      [](const Law& law) { return model_of(law).thread_safe; })) {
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
    if (sharp) remainder_ = zeros(sites.rows());
  }

  /// z += length × γ direction, keeping what its rounding loses.
  void follow(double length, const Vector& direction) {
    assert(sharp);
    parallel_for(sites.rows(), [&](int r) {
      add_with_remainder(z[r], remainder_[r], length * sites.trace(r, direction));
    });
  }

  /// Evaluates all laws at z + length × direction. `far` away, it keeps the digits of small forces
  /// even if not `sharp`.
  void respond(double length = 0, const Vector* direction = nullptr, bool far = false) {
    // A scaled site needs the multiplier of an earlier one.
    const int chunks = parallel_ && !sites.coupled ? chunk_count(sites.separate()) : 1;
    for_chunks(sites.separate(), chunks, [&](Chunk chunk) {
      for (int i = chunk.begin; i < chunk.end; ++i) respond_at(i, length, direction, far);
    });
    for (int k = 0; k < count(joints); ++k)
      respond_jointly(sites.joints[k], joints[k], length, direction);
  }

  /// ∂p/∂y of a site: a square of `sites.rows(site)`.
  const double* slope(int site) const {
    return slopes_.data() + static_cast<Eigen::Index>(sites.first_row[site]) * sites.widest;
  }

  bool on_kink(int site) const {
    const int size = sites.rows(site);
    return std::all_of(slope(site), slope(site) + size * size,
                       [](double entry) { return entry == 0; });
  }

  /// The shortest displacement that the laws show: an offset, or at a site with a force its p or
  /// the move that this needs on the law's slope. Infinite if all of them are nothing beside
  /// `reach`.
  double shortest_length(double reach) const {
    double shortest = infinity;
    for (int i = 0; i < sites.size(); ++i) {
      for (int a = 0, r = sites.first_row[i]; a < sites.rows(i); ++a, ++r) {
        const double norm = std::sqrt(sites.squared_norm(r));
        if (norm == 0) continue;
        const double offset = std::abs(sites.offset[r]) / norm;
        if (offset > tuning::rounding_errors * epsilon * reach)
          shortest = std::min(shortest, offset);
        const double force = std::abs(multiplier[r]) / norm;
        if (!(force > tuning::telling_force * stiffness[i] * reach)) continue;
        const double point = std::abs(z[r] - defect[r]) / norm;
        const double yield = step[i] * slope(i)[a * sites.rows(i) + a];
        if (point > (yield > 0 ? tuning::telling_slip * reach : 0))
          shortest = std::min(shortest, point);
        if (yield > 0) shortest = std::min(shortest, yield * force);
      }
    }
    return shortest;
  }

  const Sites& sites;
  double firmness = 1;  ///< κ: each step t is 1/(κ d), unless the law needs a shorter one.
  /// The laws are penalties: λ counts as zero, so that μ ∈ ∂j(z − μ/(κd)). Responding sets λ to μ.
  bool penalised = false;
  bool sharp = false;   ///< A has a sharp product, so forces far below d z count.
  bool frozen = false;  ///< Scaled sites keep their `bound`.
  Vector stiffness;     ///< d.
  Vector step;          ///< t.
  Vector bound;         ///< The factor of a scaled site's law.
  Vector z;
  Vector trial;                       ///< λ.
  Vector defect;                      ///< z − p.
  Vector multiplier;                  ///< μ.
  std::vector<JointResponse> joints;  ///< For each of `Sites::joints`.

 private:
  void respond_at(int i, double length, const Vector* direction, bool far) {
    const int first = sites.first_row[i];
    const int size = sites.rows(i);
    const LawModel& law = sites.model(i);
    assert(size <= 3 && sites.scaled_by[i] < i);
    if (sites.scaled_by[i] >= 0 && !frozen)
      bound[i] = std::max(0.0, multiplier[sites.first_row[sites.scaled_by[i]]]);

    // The proximal map is single-valued for tα < 1. Round a downward jump no step is short
    // enough, but a short one keeps the choice between the two branches local.
    const double least_rate = std::min(tuning::softening_margin * law.softening.slope * bound[i],
                                       tuning::firmest * stiffness[i]);
    const double rate = std::max(
        least_rate, (law.softening.jumps ? std::max(firmness, 1.0) : firmness) * stiffness[i]);
    std::array<double, 3> at{};
    for (int a = 0; a < size; ++a)
      at[a] = z[first + a] + (direction != nullptr ? length * (*direction)[first + a] : 0);
    ask_law(i, at, rate);
    if (penalised) {
      refine_penalty(i, at);
    } else if (sharp) {
      std::array<double, 3> beyond{};
      for (int a = 0; a < size; ++a)
        beyond[a] =
            remainder_[first + a] + (direction != nullptr ? length * (*direction)[first + a] : 0);
      if (!respond_at_kink(i, at, beyond)) lengthen_step(i, at, least_rate);
    } else if (far && !on_kink(i)) {
      lengthen_step(i, at, least_rate);
    }
  }

  /// The response at a point, with the step 1/rate.
  void ask_law(int i, const std::array<double, 3>& at, double rate) {
    const int first = sites.first_row[i];
    const int size = sites.rows(i);
    const double t = step[i] = 1 / rate;
    std::array<double, 3> y{};
    for (int a = 0; a < size; ++a) y[a] = penalised ? at[a] : at[a] + t * trial[first + a];
    std::array<double, 3> p = y;
    double* const derivative = slope_of(i);
    if (bound[i] > 0) {
      sites.model(i).prox_near(size, at.data(), y.data(), t * bound[i], p.data(), derivative);
    } else {
      for (int e = 0; e < size * size; ++e) derivative[e] = e % (size + 1) == 0 ? 1 : 0;
    }
    for (int a = 0; a < size; ++a) {
      defect[first + a] = at[a] - p[a];
      multiplier[first + a] = (y[a] - p[a]) * rate;
    }
  }

  // The forces on a slender body are so small beside d z that y = z + tλ loses their digits. The
  // next two find them again.

  /// On a kink p is exact, and with it μ = λ + (z − p)/t, where z has more digits `beyond` its own.
  /// A longer step from p shows whether that force stays on the kink. Returns false if the site is
  /// not on one, nor just leaving it.
  bool respond_at_kink(int i, const std::array<double, 3>& at,
                       const std::array<double, 3>& beyond) {
    const int first = sites.first_row[i];
    const int size = sites.rows(i);
    std::array<double, 3> p{};
    for (int a = 0; a < size; ++a) p[a] = at[a] - defect[first + a];
    // The first p may miss the kink in its last digit.
    for (int pass = 0; pass < 2 && bound[i] > 0; ++pass) {
      std::array<double, 3> miss{};
      std::array<double, 3> force{};
      for (int a = 0; a < size; ++a) {
        miss[a] = (z[first + a] - p[a]) + beyond[a];
        force[a] = trial[first + a] + miss[a] / step[i];
      }
      if (greatest(force) == 0) return false;
      const double t = std::max(step[i], tuning::kink_shift * greatest(p) / greatest(force));
      std::array<double, 3> y{};
      for (int a = 0; a < size; ++a) y[a] = p[a] + t * force[a];
      std::array<double, 3> next{};
      std::array<double, 9> derivative{};
      sites.model(i).prox_near(size, at.data(), y.data(), t * bound[i], next.data(),
                               derivative.data());
      const bool stays = derivative == std::array<double, 9>{};
      if (stays && next != p) {
        p = next;
        continue;
      }
      if (!stays && !on_kink(i)) return false;
      std::copy_n(derivative.data(), size * size, slope_of(i));
      if (!stays) step[i] = t;
      for (int a = 0; a < size; ++a) {
        multiplier[first + a] = stays ? force[a] : (y[a] - next[a]) / t;
        defect[first + a] = stays ? miss[a] : t * (multiplier[first + a] - trial[first + a]);
      }
      return true;
    }
    return false;
  }

  /// Off a kink, a longer step is as good, as long as it reaches none.
  void lengthen_step(int i, const std::array<double, 3>& at, double least_rate) {
    const int first = sites.first_row[i];
    const double distance = greatest(at);
    least_rate = std::max(least_rate, tuning::least_sharp_rate * stiffness[i]);
    while (distance > 0) {
      double force = 0;
      for (int r = first; r < sites.first_row[i + 1]; ++r)
        force = std::max({force, std::abs(multiplier[r]), std::abs(trial[r])});
      if (force == 0 && sites.model(i).softening.jumps) return;
      const double before = 1 / step[i];
      // A force that is lost altogether is below one rounding error.
      const double seen = std::max(force / distance, epsilon * before);
      const double rate = std::max(least_rate, seen / tuning::sharp_shift);
      if (!(rate < tuning::worth_lengthening * before)) return;
      ask_law(i, at, rate);
      if (on_kink(i)) {
        ask_law(i, at, before);
        return;
      }
    }
  }

  static double greatest(const std::array<double, 3>& v) {
    return std::max({std::abs(v[0]), std::abs(v[1]), std::abs(v[2])});
  }

  double* slope_of(int site) {
    return slopes_.data() + static_cast<Eigen::Index>(sites.first_row[site]) * sites.widest;
  }

  /// A short step t loses the force's digits in y − p. Ever longer steps from the same point p find
  /// them again.
  void refine_penalty(int i, const std::array<double, 3>& at) {
    const int first = sites.first_row[i];
    double* const derivative = slope_of(i);
    const int size = sites.rows(i);
    const double t = step[i];
    double* const force = &multiplier[first];
    const auto length = [size](const double* v) {
      return std::sqrt(std::inner_product(v, v + size, v, 0.0));
    };
    while (!on_kink(i) && step[i] * stiffness[i] < 1 &&
           step[i] * length(force) < tuning::visible_force * length(at.data())) {
      step[i] *= tuning::step_lengthening;
      std::array<double, 3> y{};
      std::array<double, 3> p{};
      for (int a = 0; a < size; ++a) y[a] = at[a] + (step[i] - t) * force[a];
      sites.model(i).prox(size, y.data(), step[i], p.data(), derivative);
      for (int a = 0; a < size; ++a) force[a] = (y[a] - p[a]) / step[i];
    }
    for (int a = 0; a < size; ++a) {
      trial[first + a] = force[a];
      defect[first + a] = t * force[a];
    }
  }

  /// The map takes one step t for all unknowns. Each site gets its entry of D's diagonal as slope.
  void respond_jointly(const Sites::Joint& joint, JointResponse& response, double length,
                       const Vector* direction) {
    assert(!penalised);
    const int first = sites.first_row[joint.first_site];
    double compliance = 0;
    for (int k = 0; k < joint.size; ++k) compliance += 1 / stiffness[joint.first_site + k];
    const double t = compliance / (joint.size * firmness);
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
      slopes_[static_cast<Eigen::Index>(r) * sites.widest] = diagonal[k];
    }
  }

  Vector slopes_;
  Vector remainder_;  ///< If sharp: what z lacks of γu − offset.
  bool parallel_;
};

}  // namespace vhi::detail
