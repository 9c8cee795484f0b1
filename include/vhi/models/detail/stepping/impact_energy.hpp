#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/models/detail/physics/model_data.hpp"
#include "vhi/models/detail/stepping/history.hpp"

namespace vhi::detail {

/// Keeps the energy through impacts.
///
/// The trapezoidal rule lets a contact force act during the whole step in which it closes or opens,
/// and so do work across the gap. That error is known, and is made good by scaling those parts of
/// the velocity that the contacts drive: the vibration of the bodies concerned, and their rigid
/// motion along the step's contact forces. So bodies that meet each other keep their total
/// momentum.
class ImpactEnergy {
 public:
  ImpactEnergy(const ModelData& model, ScaledMatrix mass)
      : mass_(std::move(mass)),
        components_(model.medium->components),
        fixed_(fixed_unknowns(*model.medium, model.supports)),
        masses_(diagonal_of(*mass_.matrix)),
        bodies_(find_bodies(model.space())) {
    find_zones_bodies(model);
    const Matrix& kernel = model.discretisation.get(model.medium, fixed_)->structure->kernel;
    for (int j = 0; j < kernel.cols(); ++j) {
      Vector motion = column(kernel, j);
      remove_rigid_part(motion);
      const double norm = std::sqrt(dot(motion, mass_.times(motion)));
      if (!(norm > 0)) continue;
      for (double& entry : motion) entry /= norm;
      rigid_.push_back(std::move(motion));
    }
  }

  /// What one step cannot make good is left to the next.
  void restore(const History& last, History& next) const {
    constexpr double negligible = 1e-9;  // of the energy
    next.owed = last.owed + next.impact_error;
    if (std::abs(next.owed) <= negligible * (next.energy.strain + next.energy.kinetic)) return;
    next.struck = next.loaded;
    for (const std::vector<char>* earlier : {&last.loaded, &last.struck}) {
      for (int zone = 0; zone < count(*earlier); ++zone) {
        if ((*earlier)[zone] != 0) next.struck[zone] = 1;
      }
    }
    Vector driven = vibration_of(next);
    add_rebound(last, next, driven);
    const Vector momentum = mass_.times(driven);
    // The kinetic energy grows by b s + a s²/2.
    const double a = dot(momentum, driven);
    const double b = dot(momentum, next.velocity);
    if (!(a > 0 && b > 0)) return;
    const double root = 2 * next.owed / (b + std::sqrt(std::max(0.0, b * b + 2 * a * next.owed)));
    const double scaling = std::clamp(root, -std::min(1.0, b / a), most_scaling);
    const double given = scaling * (b + a * scaling / 2);
    add_scaled(next.velocity, scaling, driven);
    next.energy.kinetic += given;
    next.owed -= given;
  }

 private:
  /// Of a velocity that is raised. A surplus is taken at once.
  static constexpr double most_scaling = 0.1;

  void find_zones_bodies(const ModelData& model) {
    std::vector<int> body_of(model.space().size());
    for (int body = 0; body < bodies_.size(); ++body) {
      for (const int node : bodies_[body]) body_of[node] = body;
    }
    for (const ContactZone& zone : model.zones) {
      std::vector<int>& own = zones_bodies_.emplace_back();
      for (const int node : zone.lone_nodes) own.push_back(body_of[node]);
      for (const auto* facets : {&zone.facets, &zone.opposite_facets}) {
        for (const int f : *facets) own.push_back(body_of[model.mesh().facet(f)[0]]);
      }
      sort_unique(own);
    }
  }

  /// Orthogonally in M. The free motions that are known so far are orthonormal in it.
  void remove_rigid_part(Vector& v) const {
    const Vector momentum = mass_.times(v);
    for (const Vector& motion : rigid_) add_scaled(v, -dot(motion, momentum), motion);
  }

  Vector vibration_of(const History& next) const {
    Vector vibration = zeros(next.u.size());
    for (int zone = 0; zone < count(next.struck); ++zone) {
      if (next.struck[zone] == 0) continue;
      for (const int body : zones_bodies_[zone]) {
        for (const int node : bodies_[body]) {
          for (int i = node * components_; i < (node + 1) * components_; ++i)
            vibration[i] = fixed_[i] != 0 ? 0 : next.velocity[i];
        }
      }
    }
    remove_rigid_part(vibration);
    for (int i = 0; i < vibration.size(); ++i) vibration[i] = masses_[i] > 0 ? vibration[i] : 0;
    return vibration;
  }

  /// Scaling it changes the step's impulse by no more than all of that.
  void add_rebound(const History& last, const History& next, Vector& driven) const {
    if (std::ranges::count(last.loaded, 1) + std::ranges::count(next.loaded, 1) == 0) return;
    const Vector contact =
        combination(1, next.mean_inertia, -0.5, combination(1, last.external, 1, next.external));
    Vector kick = zeros(driven.size());
    for (const Vector& motion : rigid_) add_scaled(kick, next.step * dot(motion, contact), motion);
    const Vector impulse = mass_.times(kick);
    const double square = dot(impulse, kick);
    if (!(square > 0)) return;
    add_scaled(
        driven,
        std::clamp(dot(impulse, next.velocity) / square, -1 / most_scaling, 1 / most_scaling),
        kick);
  }

  ScaledMatrix mass_;
  int components_;
  std::vector<char> fixed_;
  Vector masses_;
  Lists bodies_;
  std::vector<std::vector<int>> zones_bodies_;
  std::vector<Vector> rigid_;
};

}  // namespace vhi::detail
