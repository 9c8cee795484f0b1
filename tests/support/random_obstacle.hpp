#pragma once

#include <Eigen/Geometry>

#include "support/testing.hpp"

namespace support {

/// A block that meets a curved or cornered obstacle from afar, in random units. The obstacle is
/// written out a second time, in closed form, for the check.
class RandomObstacle {
 public:
  explicit RandomObstacle(std::uint64_t seed)
      : random_(seed),
        young_(random_.log_uniform(1e-3, 1e12)),
        length_(random_.log_uniform(1e-6, 1e3)),
        d_(random_.chance(0.2) ? 3 : 2) {
    const std::array<std::string, 3> kinds{"triangles", "squares", "voronoi"};
    kind_ = d_ == 3 ? "tetrahedra" : kinds[random_.integer(0, 2)];
    cells_ = d_ == 3 ? 3 : random_.integer(4, 8);
    poisson_ = random_.uniform(0, 0.45);
    choose_shape();
    indentation_ = length_ * random_.log_uniform(1e-3, 0.03);
    gap_ = length_ * (random_.chance(0.7) ? random_.uniform(0, 3) : 0);
    slide_ = length_ * (sharp_ ? 0.002 : random_.log_uniform(1e-3, 0.2)) * random_.uniform(-1, 1) *
             Point::UnitX();
    moves_ = random_.chance(0.5);
    if (moves_ && random_.chance(0.5)) angle_ = random_.uniform(-0.02, 0.02);
    if (random_.chance(0.6)) friction_ = random_.uniform(0.05, 0.6);
    disguise_ = random_.integer(0, 2);
    steps_ = random_.integer(1, 4);
  }

  /// A change of the whole problem that must not change its solution.
  struct View {
    Tensor rotation = Tensor::Identity();
    Point shift = Point::Zero();
    Point drift = Point::Zero();  ///< Of body and obstacle together, during the load.
    int disguise = 0;             ///< Moves on to another function with the same zero set.
    bool split = false;           ///< Two zones in place of one.
  };

  int dimension() const { return d_; }
  double length() const { return length_; }
  /// Friction on one face of a corner can take load from the other, in any share.
  bool has_unique_pressure() const { return !sharp_ || friction_ == 0; }
  double indentation() const { return indentation_; }
  double force_scale() const { return young_ * indentation_ * std::pow(length_, d_ - 2); }
  Steps steps() const { return {.count = steps_}; }

  Elasticity body(const View& view, bool with_contact = true) const {
    Mesh mesh = unit_mesh(kind_, cells_);
    for (const bool left : {true, false}) {
      mesh.name_boundary(left ? "near" : "far",
                         [&](const Point& x) { return x[d_ - 1] < 1e-9 && (x.x() < 0.4) == left; });
    }
    mesh = mesh.transformed(
        [&](const Point& x) -> Point { return view.rotation * x * length_ + view.shift; });
    Elasticity block = elastic(mesh, {.young = young_, .poisson = poisson_});
    block.fix("top", [*this, view](const Point&, double t) -> Point {
      return view.rotation * (moves_ ? Point(0, 0, 0) : approach(t)) + t * view.drift;
    });
    if (!with_contact) return block;
    Contact contact{.obstacle = [*this, view](const Point& x) {
      const double d = distance(view.rotation.transpose() * (x - view.shift)) / length_;
      const int disguise = (disguise_ + view.disguise) % 3;
      return disguise == 0   ? d
             : disguise == 1 ? d * d * d
                             : 1e4 * std::expm1(d) * (2 + std::sin(x.x() / length_));
    }};
    contact.move = [*this, view](const Point&, double t) -> Point {
      return t * view.drift - view.rotation * (moves_ ? approach(t) : Point(0, 0, 0));
    };
    contact.turn = {[angle = angle_](const Point&, double t) { return angle * t; },
                    view.rotation * tip() + view.shift, view.rotation * axis()};
    if (friction_ > 0) contact.friction = coulomb(friction_);
    for (const char* part : view.split ? std::vector{"near", "far"} : std::vector{"bottom"})
      block.contact(part, contact);
    return block;
  }

  /// The worst violation, in any step, of the true obstacle, the balance of forces, the friction
  /// cone, or the direction of friction.
  double violation(Solution& last) const {
    const Elasticity plain = body({}, false);
    double worst = 0;
    std::optional<Solution> before;
    Steps checked = steps();
    checked.on_step = [&](const Solution& step) {
      const Problem problem = plain.problem(step.time);
      Vector residual = problem.apply(step.result.u) - problem.load();
      for (const ContactPoint& point : step.contact) {
        residual.segment(point.node * d_, d_) -= point.force().head(d_);
        worst = std::max({worst, normal_violation(point, step.time),
                          friction_violation(point, step.time, before)});
      }
      worst = std::max(worst, residual.cwiseAbs().maxCoeff() / force_scale());
      before = step;
    };
    last = body({}).solve_steps(checked);
    return worst;
  }

 private:
  /// A ball if its radius is positive, a hole if negative, and else the half-space behind `normal`.
  struct Piece {
    Point centre;
    double radius;
    Point normal = Point::Zero();

    double distance(const Point& x) const {
      return radius == 0 ? normal.dot(x - centre)
                         : std::copysign(1.0, radius) * (x - centre).norm() - radius;
    }
    Point outward(const Point& x) const {
      return radius == 0 ? normal : Point(std::copysign(1.0, radius) * (x - centre).normalized());
    }
  };

  Point up() const { return Point::Unit(d_ - 1); }
  Point axis() const { return d_ == 2 ? Point::UnitZ() : Point::UnitY(); }
  Point tip() const { return length_ * Point(0.5, d_ == 3 ? 0.5 : 0, 0) - gap_ * up(); }
  Point approach(double t) const { return t * (slide_ - (gap_ + indentation_) * up()); }

  /// The pieces are placed as if there were no gap.
  void choose_shape() {
    const Point middle =
        length_ * Point(random_.uniform(0.4, 0.6), d_ == 3 ? random_.uniform(0.4, 0.6) : 0, 0);
    const double radius = length_ * random_.log_uniform(1, 20);
    const Point across = length_ * Point::UnitX();
    const int shape = random_.integer(0, 4);
    if (shape == 0) pieces_ = {{middle - radius * up(), radius}};
    if (shape == 1)
      pieces_ = {
          {middle + std::sqrt(4 * radius * radius - 0.25 * (d_ - 1) * length_ * length_) * up(),
           -2 * radius}};
    if (shape == 2)
      pieces_ = {{middle - radius * up() - 0.3 * across, radius},
                 {middle - radius * up() + 0.3 * across, radius}};
    if (shape == 3) {  // a step, whose wall the block's edge is pushed against
      const double lean = random_.uniform(0.1, 1);
      pieces_ = {{middle, 0, up()},
                 {Point(length_, 0, 0), 0, (up() * lean - Point::UnitX()).normalized()}};
    }
    if (shape == 4) {  // a flat punch
      pieces_ = {{middle, 0, up()},
                 {middle + 0.27 * across, 0, Point::UnitX()},
                 {middle - 0.27 * across, 0, -Point::UnitX()}};
      common_ = true;
    }
    sharp_ = shape >= 3;
  }

  double distance(const Point& x) const {
    double result = common_ ? -infinity : infinity;
    for (const Piece& piece : pieces_) {
      const double own = piece.distance(x + gap_ * up());
      result = common_ ? std::max(result, own) : std::min(result, own);
    }
    return result;
  }

  Eigen::Isometry3d pose(double t) const {
    if (!moves_) return Eigen::Isometry3d::Identity();
    return Eigen::Translation3d(tip() - approach(t)) * Eigen::AngleAxisd(angle_ * t, axis()) *
           Eigen::Translation3d(-tip());
  }

  double normal_violation(const ContactPoint& point, double t) const {
    const Point x = pose(t).inverse() * Point(point.position + point.displacement);
    double worst =
        std::max(-distance(x) / indentation_, -point.pressure * point.weight / force_scale());
    // Of two parts, a function that is far from a distance may lead to the farther one.
    if (!common_ && point.pressure == 0 && (pieces_.size() == 1 || disguise_ < 2))
      worst = std::max(worst, std::abs(point.penetration + distance(x)) / length_);
    if (point.pressure * point.weight < 1e-9 * force_scale()) return worst;
    // It presses on a piece that it touches, along that piece's normal.
    double nearest = infinity;
    for (const Piece& piece : pieces_) {
      const Point normal = pose(t).linear() * piece.outward(x + gap_ * up());
      nearest = std::min(nearest, std::abs(piece.distance(x + gap_ * up())) / indentation_ +
                                      (normal + point.normal).norm() * point.pressure *
                                          point.weight / force_scale());
    }
    return std::max({worst, nearest, distance(x) / indentation_});
  }

  double friction_violation(const ContactPoint& point, double t,
                            const std::optional<Solution>& before) const {
    const Point earlier = point.position + (before ? before->value(point.node) : Point(0, 0, 0));
    Point slip = point.position + point.displacement -
                 pose(t) * (pose(before ? before->time : 0).inverse() * earlier);
    slip -= slip.dot(point.normal) * point.normal;
    const double bound = friction_ * point.pressure;
    const double work =
        (bound * slip.norm() + point.friction.dot(slip)) / std::max(indentation_, slip.norm());
    return std::max(
               {point.friction.norm() - bound, work, std::abs(point.friction.dot(point.normal))}) *
           point.weight / force_scale();
  }

  Random random_;
  double young_, length_;
  int d_;
  std::string kind_;
  int cells_ = 0, disguise_ = 0, steps_ = 1;
  double poisson_ = 0, indentation_ = 0, gap_ = 0, angle_ = 0, friction_ = 0;
  Point slide_ = Point::Zero();
  std::vector<Piece> pieces_;
  bool common_ = false;  ///< The obstacle is what the pieces have in common, and not their union.
  bool sharp_ = false;
  bool moves_ = false;
};

}  // namespace support
