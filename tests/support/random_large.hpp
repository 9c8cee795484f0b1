#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "support/testing.hpp"

namespace support {

/// A problem with one solution, and just large enough for `automatic` to choose multigrid.
class RandomLarge {
 public:
  explicit RandomLarge(std::uint64_t seed)
      : random_(seed),
        scalar_(random_.chance(0.15)),
        solid_(!scalar_ && random_.chance(0.1)),
        order_(solid_ ? 1 : random_.integer(1, 3)),
        aspect_(random_.chance(0.5) ? random_.uniform(1, 3) : random_.log_uniform(3, 1000)) {}

  Problem problem() {
    description = "order " + std::to_string(order_) + ", aspect " + std::to_string(aspect_);
    return scalar_ ? flow() : contact();
  }

  std::string description;

 private:
  static constexpr double strain = 1e-4;

  /// A box of height 1. Its cells are square for as long as there are enough of them.
  Mesh mesh() {
    const double nodes = random_.uniform(4300, 5000) / (scalar_ ? 1 : solid_ ? 3 : 2);
    if (solid_) {
      const int across = std::max(2, static_cast<int>(std::cbrt(nodes / aspect_)));
      const int along = static_cast<int>(nodes / std::pow(across + 1, 2));
      description += ", tetrahedra";
      return tetrahedron_mesh({along, across, across}, {aspect_, 1, 1});
    }
    const double cells = nodes / std::array{1, 4, 8}[order_ - 1];
    const int across = std::max(1, static_cast<int>(std::sqrt(cells / aspect_)));
    const int along = static_cast<int>(cells / across) + 1;
    const int kind = random_.integer(0, across > 3 ? 2 : 1);
    description += std::array{", triangles", ", squares", ", Voronoi cells"}[kind];
    if (kind == 0) return triangle_mesh({along, across}, {aspect_, 1});
    if (kind == 1) return square_mesh({along, across}, {aspect_, 1});
    return voronoi_mesh(static_cast<int>(0.75 * cells), {.size = {aspect_, 1}});
  }

  Problem flow() {
    Diffusion model(Vem(mesh(), order_));
    const double source = random_.uniform(4, 20);
    model.source(
        [source, length = aspect_](const Point& x) { return source * (0.5 + x.x() / length); });
    if (random_.chance(0.5)) {
      model.fix({});
    } else {
      description += ", floating";
      model.boundary_law({}, piecewise_linear({{-1, 0}, {0, 0}, {0, 1}, {1, 9}}),
                         Quadrature::gauss);
    }
    description += ", a law on the gradient";
    model.gradient_law(tresca(random_.uniform(0.1, 1)));
    return model.problem();
  }

  Problem contact() {
    const double young = random_.log_uniform(1, 1e11);
    const double poisson =
        random_.chance(0.5) ? random_.uniform(0, 0.45) : 0.5 - random_.log_uniform(1e-5, 0.05);
    description += ", 1/2 − ν = " + std::to_string(0.5 - poisson);
    Elasticity body = elastic(mesh(), {.young = young, .poisson = poisson}, order_);
    const Point up = Point::Unit(solid_ ? 2 : 1);
    const double stress = young * strain;
    const double waves = random_.uniform(2, 9) / aspect_;
    const double shear = random_.uniform(-0.05, 0.05);
    const auto wavy = [=](const Point& x) -> Point {
      return shear * Point::UnitX() - (1 + 1.1 * std::sin(waves * x.x())) * up;
    };

    const bool floating = random_.chance(0.4);
    if (floating) {
      description += ", floating";
      body.traction("top", [=](const Point& x) -> Point { return stress * (wavy(x) - 0.09 * up); });
    } else {
      body.fix("top", [=](const Point& x) -> Point { return strain * wavy(x); });
    }
    Contact contact{.gap = strain * random_.uniform(0, 0.8)};
    const int friction = random_.integer(floating ? 1 : 0, 2);
    if (friction == 1) contact.friction = tresca(stress * random_.uniform(0.1, 0.4));
    if (friction == 2) contact.friction = coulomb(random_.uniform(0.1, 0.3));
    description += std::array{"", ", Tresca", ", Coulomb"}[friction];
    // The pressures at Gauss points are not unique, so neither are Coulomb's bounds there.
    if (random_.chance(0.5) && friction != 2) {
      description += ", Gauss points";
      contact.quadrature = Quadrature::gauss;
    }
    body.contact("bottom", contact);
    Problem problem = body.problem();
    if (random_.chance(0.3)) add_cables(body, problem);
    return problem;
  }

  /// Limits to the stretch between random pairs of free unknowns.
  void add_cables(const Elasticity& body, Problem& problem) {
    description += ", cables";
    const std::vector<int> free = body.free_unknowns();
    const int last = static_cast<int>(free.size()) - 1;
    for (int cable = 0; cable < 20; ++cable) {
      const int from = random_.integer(0, last - 1);
      problem.add_site(unilateral(strain * random_.uniform(0.1, 1)),
                       {{free[from], free[random_.integer(from + 1, last)]}, Matrix{{1, -1}}});
    }
  }

  Random random_;
  bool scalar_;
  bool solid_;
  int order_;
  double aspect_;
};

}  // namespace support
