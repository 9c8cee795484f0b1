#include "support/bodies.hpp"

namespace {

/// A tower of two to four blocks of random cells, sizes, materials and laws, in random units.
class RandomTower {
 public:
  explicit RandomTower(std::uint64_t seed)
      : random_(seed),
        d_(random_.chance(0.2) ? 3 : 2),
        length_(random_.log_uniform(1e-3, 1e3)),
        young_(random_.log_uniform(1, 1e11)) {}

  void check() {
    const int blocks = random_.integer(2, 4);
    const bool is_virtual = random_.chance(0.3);
    const Family space{"", d_ == 2 || !is_virtual ? random_.integer(1, 2) : 1, is_virtual};
    Elasticity tower = space.body(mesh(blocks, space), {.young = young_, .poisson = 0.3});
    for (int k = 1; k < blocks; ++k)
      tower.material(name(k), {.young = young_ * random_.log_uniform(0.1, 1000),
                               .poisson = random_.uniform(0, 0.45)});
    tower.fix("0.bottom");

    const int law = random_.integer(0, 5);
    const double stress = 1e-5 * young_;
    const double shear = law >= 2 ? random_.uniform(-0.04, 0.04) : 0;
    const Point traction = stress * (shear * Point::UnitX() - Point::Unit(d_ - 1));
    tower.traction(name(blocks - 1) + ".top", traction);
    const double coefficient = random_.uniform(0.15, 0.6);
    const bool whole = random_.chance(0.3);
    CAPTURE(d_, blocks, space, law, whole);
    Contact contact = with_law(law, stress, coefficient);
    for (int k = 1; k < (whole ? 2 : blocks); ++k) {
      std::array sides{Selection(name(k) + ".bottom"), Selection(name(k - 1) + ".top")};
      if (random_.chance(0.5)) std::swap(sides[0], sides[1]);
      contact.against = whole ? Selection() : sides[1];
      tower.contact(whole ? Selection() : sides[0], contact);
    }

    const Solution solution = solved(
        tower, {.linear = random_.chance(0.3) ? LinearMethod::multigrid : LinearMethod::automatic});
    const double force = stress * top_area_;
    CHECK((solution.reactions[0].force + top_area_ * traction).norm() < 1e-6 * force);
    for (const ZoneResult& zone : solution.zones)
      CHECK_THAT(std::abs(zone.force[d_ - 1]), near(whole ? 0 : force, 1e-6 * force));
    for (const ContactPoint& point : solution.contact) {
      if (law != 5) CHECK(point.pressure >= 0);
      if (law != 1) CHECK(point.penetration < 1e-8 * length_);
      if (law == 2 || law == 3)
        CHECK(point.friction.norm() <= coefficient * point.pressure + 1e-6 * stress);
    }
  }

 private:
  static std::string name(int k) { return std::to_string(k); }

  /// Each block is about as wide as the last or narrower, and lies within it.
  Mesh mesh(int blocks, const Family& space) {
    std::vector<std::string> kinds =
        d_ == 2 ? std::vector<std::string>{"triangles", "squares"}
                : std::vector<std::string>{"tetrahedra", "hexahedra", "prisms"};
    if (space.is_virtual) kinds.emplace_back(d_ == 2 ? "voronoi" : "polyhedra");
    std::vector<NamedMesh> bodies;
    Point corner = Point::Zero();
    double width = length_;
    for (int k = 0; k < blocks; ++k) {
      const double height = random_.uniform(0.1, 0.5) * length_;
      const int most = d_ == 2 ? 12 : 7 - 2 * space.order;
      const std::array cells{random_.integer(2, most), random_.integer(2, most), 2 / space.order};
      const Mesh box = box_mesh(kinds[random_.integer(0, static_cast<int>(kinds.size()) - 1)],
                                cells, {width, d_ == 2 ? height : width, height});
      bodies.push_back({name(k), translated(box, corner)});
      top_area_ = std::pow(width, d_ - 1);
      const double less = random_.chance(0.3) ? 0 : random_.uniform(0, 0.3) * width;
      for (int a = 0; a + 1 < d_; ++a) corner[a] += random_.uniform(0, less);
      corner[d_ - 1] += height;
      width -= less;
    }
    return join(bodies);
  }

  Contact with_law(int law, double stress, double coefficient) const {
    const double depth = 1e-5 * length_;
    if (law == 1)
      return {.compliance = piecewise_linear({{-depth, 0},
                                              {0, 0},
                                              {depth, stress},
                                              {2 * depth, 0.9 * stress},
                                              {3 * depth, 3 * stress}})};
    if (law == 2) return {.friction = coulomb(coefficient)};
    if (law == 3) return {.friction = coulomb(coefficient, 0.8 * coefficient, 0.1 / depth)};
    if (law == 4) return {.friction = tresca(coefficient * stress)};
    return {.tied = law == 5};
  }

  Random random_;
  int d_;
  double length_;
  double young_;
  double top_area_ = 0;
};

}  // namespace

TEST_CASE("random towers of loose blocks carry their load", "[towers]") {
  for (int seed = 0; seed < 300; ++seed) {
    DYNAMIC_SECTION("seed " << seed) {
      RandomTower(seed).check();
    }
  }
}
