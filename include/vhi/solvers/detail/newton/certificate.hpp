#pragma once

#include <algorithm>
#include <cmath>

#include "vhi/solvers/detail/newton/iterate.hpp"
#include "vhi/solvers/detail/newton/site_slope.hpp"

namespace vhi::detail {

/// The line u + s v from an iterate, and the slope ⟨A(u + sv) − f, v⟩ + Σ w μ·γv along it.
class Ray {
 public:
  /// If v is `rigid`, it lies in A's kernel. The iterate must be evaluated again afterwards.
  Ray(Backend& backend, const ProblemData& problem, Iterate& at, Vector v, bool rigid)
      : backend_(backend),
        at_(at),
        v_(std::move(v)),
        dz_(problem.sites.rows()),
        work_(backend.inner(v_, problem.load)),
        rigid_(rigid) {
    // A site that slides along its tangent must not drift off it by rounding.
    const Sites& sites = problem.sites;
    const double noise = tuning::least_trace * backend.greatest(largest(v_));
    for (int r = 0; r < sites.rows(); ++r) {
      const double trace = sites.trace(r, v_);
      dz_[r] = std::abs(trace) > noise * std::sqrt(sites.squared_norm(r)) ? trace : 0;
    }
  }

  const Vector& direction() const { return v_; }
  bool rigid() const { return rigid_; }

  /// Its rate leaves A out.
  Slope slope(double s) const {
    const Slope sites = site_slope(at_.state, s, dz_);
    return {backend_.total(sites.value) - work_ + (rigid_ ? 0 : push(s)),
            backend_.total(sites.rate)};
  }

  /// Whether Coulomb friction cannot stop the motion under any pressure: where a site slips, it
  /// opens by enough that its force does no work against the motion, anywhere in the friction cone.
  bool clears_friction(double far) const {
    const Sites& sites = at_.state.sites;
    double resisting = 0;
    for (int i = 0; i < sites.size(); ++i) {
      const int normal = sites.scaled_by[i];
      if (normal < 0) continue;
      const double* const slip = &dz_[sites.first_row[i]];
      LawQuery query{.size = sites.rows(i), .step = at_.state.step[i], .local = false};
      for (int a = 0; a < query.size; ++a) query.z[a] = far * slip[a];
      const LawResponse response = sites.model(i).respond(query);
      double work = sites.weight[normal] * dz_[sites.first_row[normal]];
      for (int a = 0; a < query.size; ++a) work += sites.weight[i] * response.force[a] * slip[a];
      resisting += work > 0 ? 1 : 0;
    }
    return backend_.total(resisting) == 0;
  }

 private:
  /// ⟨A(u + sv), v⟩.
  double push(double s) const {
    Vector point = at_.u;
    add_scaled(point, s, v_);
    Vector force;
    backend_.apply(point, force);
    return backend_.inner(force, v_);
  }

  Backend& backend_;
  Iterate& at_;
  Vector v_;
  Vector dz_;
  double work_;
  bool rigid_;
};

/// The one place that decides that there is no equilibrium: the load must outweigh A and the sites
/// all along a ray, out to where no obstacle could still lie. For a convex energy the ray is then a
/// direction of recession along which the energy falls, so that there is no minimum.
///
/// Coulomb's bounds are those of the iterate. Unless its pressures have `settled`, the ray must be
/// one that no pressure could stop.
inline bool proves_no_equilibrium(const Backend& backend, Iterate& at, const Ray& ray,
                                  bool settled) {
  const double length = backend.greatest(largest(ray.direction()));
  // A user's unsymmetric matrix has no energy that could fall, so only its kernel counts.
  const bool has_energy = backend.tangent.symmetric || !backend.tangent.balance;
  if (!(length > 0) || !(ray.rigid() || has_energy)) return false;
  const double unit = std::max(at.errors.reach / length, 1.0);
  if (!settled && !ray.clears_friction(tuning::far_away * unit)) return false;
  const double noise = tuning::least_drive * at.test.tolerance * at.errors.scale *
                       std::sqrt(backend.total(at.test.squared_terms(ray.direction())));
  bool falls = true;
  for (double s = ray.rigid() ? tuning::far_away : tuning::longest_step; falls && s > 1;
       s /= tuning::ray_spacing)
    falls = ray.slope(s * unit).value < -noise;
  at.state.respond();
  return falls;
}

}  // namespace vhi::detail
