#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "support/random.hpp"
#include "vhi/analysis/uniqueness.hpp"
#include "vhi/mesh/voronoi.hpp"
#include "vhi/models/elasticity.hpp"
#include "vhi/spaces/vem.hpp"

namespace support {

/// A small contact problem in random units, with its laws written out a second time for the check.
class RandomContact {
 public:
  explicit RandomContact(std::uint64_t seed)
      : random_(seed),
        young_(random_.log_uniform(1e-3, 1e12)),
        length_(random_.log_uniform(1e-6, 1e3)),
        strain_(random_.log_uniform(1e-5, 1e-2)),
        floating_(random_.chance(0.3)),
        body_(make_body()) {
    choose_laws();
    floating_ ? press() : push();
    vhi::Contact contact = choose_foundation();
    // Softening is scaled to a random share of what the smallness condition allows.
    if (!floating_ && (layer_ || weakens_)) {
      vhi::Elasticity trial = body_;
      fall_ = 1;
      trial.contact("bottom", with_laws(contact));
      fall_ = random_.uniform(0, 0.95) / std::max(vhi::check_uniqueness(trial).energy_ratio, 0.01);
    }
    body_.contact("bottom", with_laws(contact));
  }

  const vhi::Elasticity& body() const { return body_; }

  /// The worst violation of equilibrium or a contact condition, relative to the problem's scales.
  double violation(const vhi::Solution& solution) const {
    const int d = body_.mesh().dimension();
    const vhi::Problem plain = without_contact_.problem();
    vhi::Vector residual = plain.apply(solution.result.u) - plain.load();
    double worst = 0;
    for (const auto& point : solution.contact) {
      residual.segment(point.node * d, d) -= point.force().head(d);
      worst = std::max({worst, normal_violation(point), friction_violation(point)});
    }
    return std::max(worst, residual.cwiseAbs().maxCoeff() / (stress() * std::pow(length_, d - 1)));
  }

 private:
  double stress() const { return young_ * strain_; }
  double reach() const { return length_ * strain_; }

  vhi::Elasticity make_body() {
    const int kind = random_.integer(0, 3);
    const double poisson =
        random_.chance(0.3) ? 0.5 - random_.log_uniform(1e-3, 0.05) : random_.uniform(0, 0.45);
    const vhi::Material material{.young = young_, .poisson = poisson};
    width_ = length_ * random_.uniform(0.7, 3);
    const std::array cells{random_.integer(2, 10), random_.integer(2, 5)};
    if (kind == 0) return {vhi::P1(vhi::triangle_mesh(cells, {width_, length_})), material};
    if (kind == 1) return {vhi::Vem(vhi::square_mesh(cells, {width_, length_})), material};
    if (kind == 2)
      return {
          vhi::Vem(vhi::voronoi_mesh(
              cells[0] * cells[1], {.size = {width_, length_},
                                    .seed = static_cast<std::uint64_t>(random_.integer(0, 999))})),
          material};
    return {vhi::P1(vhi::tetrahedron_mesh({2 + cells[0] / 4, 2, 2}, {width_, length_, length_})),
            material};
  }

  void choose_laws() {
    layer_ = random_.chance(0.5);
    limited_ = !layer_ || random_.chance(0.5);
    gap_ = reach() * random_.uniform(0, 0.5);
    jump_ = stress() * random_.uniform(0, 0.5);
    const int friction = random_.integer(0, 5);
    coulomb_ = friction >= 3;
    weakens_ = friction == 2;
    bound_ = friction == 0 ? 0
             : coulomb_    ? std::min(1.0, random_.uniform(0.05, 1.2))
                           : stress() * random_.uniform(0.05, 1);
  }

  vhi::Point sideways() {
    const double x = random_.uniform(-1, 1);
    return {x, body_.mesh().dimension() == 3 ? random_.uniform(-0.5, 0.5) : 0, 0};
  }
  vhi::Point up() const { return vhi::Point::Unit(body_.mesh().dimension() - 1); }

  /// The top is moved, sheared and tilted.
  void push() {
    const vhi::Point shift = reach() * (2 * sideways() - random_.uniform(-0.2, 2) * up());
    const vhi::Point tilt = strain_ * random_.uniform(-1, 1) * up();
    body_.fix("top", [shift, tilt, middle = width_ / 2](const vhi::Point& x) {
      return vhi::Point(shift + (x.x() - middle) * tilt);
    });
    body_.body_force(vhi::Point(stress() / length_ * sideways()));
  }

  /// Only contact holds the body. The shear is too small to slide it or tip it over.
  void press() {
    const double shear = std::min(0.15, 0.5 * (coulomb_ ? bound_ : bound_ / stress()));
    body_.traction("top", vhi::Point(stress() * (shear * sideways() - up())));
  }

  vhi::Contact choose_foundation() {
    without_contact_ = body_;
    if (random_.chance(0.5)) return {};
    const double distance = reach() * random_.uniform(0, 1);
    if (floating_) return {.obstacle = vhi::half_space(-distance * up(), up())};
    const double curvature = strain_ / length_ * random_.uniform(0, 4);
    return {.obstacle = [=, up = up(), middle = width_ / 2](const vhi::Point& x) {
      return x.dot(up) + distance + curvature * std::pow(x.x() - middle, 2);
    }};
  }

  vhi::Contact with_laws(vhi::Contact contact) const {
    if (limited_) contact.gap = gap_;
    const double run = 0.2 * reach();
    if (layer_)
      contact.compliance = vhi::piecewise_linear({{-run, 0},
                                                  {0, 0},
                                                  {0, layer(1e-300)},
                                                  {run, layer(run)},
                                                  {2 * run, layer(2 * run)},
                                                  {3 * run, layer(3 * run)}});
    if (coulomb_) {
      contact.friction = vhi::coulomb(bound_);
    } else if (bound_ > 0) {
      contact.friction = vhi::slip_weakening(bound_, 0.7 * bound_, decay());
    }
    return contact;
  }

  double decay() const { return weakens_ && !coulomb_ ? softening() / (0.3 * bound_) : 0; }
  double softening() const { return fall_ * young_ / length_; }

  /// The layer's pressure: a jump, a rise, a fall, and a rise again.
  double layer(double z) const {
    const double run = 0.2 * reach();
    if (z <= 0) return 0;
    return jump_ + 2 * young_ / length_ * (std::min(z, run) + std::max(0.0, z - 2 * run)) -
           softening() * std::clamp(z - run, 0.0, run);
  }

  double normal_violation(const vhi::ContactPoint& point) const {
    const double z = point.penetration;
    const double near = 1e-8 * reach();
    const double low = layer_ ? layer(z - near) : 0;
    const double high = limited_ && z >= gap_ - near ? vhi::infinity : layer_ ? layer(z + near) : 0;
    const double beyond = limited_ ? (z - gap_) / reach() : 0;
    return std::max(
        {beyond, (low - point.pressure) / stress(), (point.pressure - high) / stress()});
  }

  double friction_violation(const vhi::ContactPoint& point) const {
    const double slip = point.slip.norm();
    const double bound = coulomb_ ? bound_ * std::max(0.0, point.pressure)
                                  : bound_ * (0.7 + 0.3 * std::exp(-decay() * slip));
    // Within the disc, and doing the most work against the slip that the disc allows.
    const double work = (bound * slip + point.friction.dot(point.slip)) / std::max(reach(), slip);
    return std::max(point.friction.norm() - bound, work) / stress();
  }

  Random random_;
  double young_, length_, strain_;
  bool floating_;
  double width_ = 0;
  vhi::Elasticity body_;
  vhi::Elasticity without_contact_ = body_;
  bool layer_ = false, limited_ = true, coulomb_ = false, weakens_ = false;
  double gap_ = 0, jump_ = 0, bound_ = 0, fall_ = 0;
};

}  // namespace support
