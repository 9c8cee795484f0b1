#include <map>
#include <pugixml.hpp>

#include "support/bodies.hpp"

namespace {

pugi::xml_node runs_in(const pugi::xml_document& document) {
  const pugi::xml_node group = document.first_child().child("g");
  return group.child("g").empty() ? group : group.child("g");
}

/// The pixels of a figure, read back from its runs: the colour at each column and row.
std::map<std::pair<int, int>, std::string> pixels_of(const std::string& svg) {
  pugi::xml_document document;
  REQUIRE(document.load_string(svg.c_str()));
  std::map<std::pair<int, int>, std::string> pixels;
  for (const pugi::xml_node path : runs_in(document).children("path")) {
    std::istringstream runs(path.attribute("d").value());
    char letter = 0;
    int column = 0;
    int row = 0;
    for (double length = 0; runs >> letter >> column >> row >> letter >> length;) {
      for (int k = 0; k < static_cast<int>(length); ++k)
        pixels[{column + k, row}] = path.attribute("stroke").value();
    }
  }
  return pixels;
}

double share_of(const std::string& svg, const std::string& colour) {
  const auto pixels = pixels_of(svg);
  const auto alike =
      std::ranges::count_if(pixels, [&](const auto& pixel) { return pixel.second == colour; });
  return static_cast<double>(alike) / static_cast<double>(pixels.size());
}

Matrix noise_on(int size) {
  Random random(3);
  return random.vector(size).transpose();
}

}  // namespace

TEST_CASE("a shaded view shows the nearer of two bodies", "[io][quick]") {
  const Mesh mesh = stacked(hexahedron_mesh({1, 1, 1}), hexahedron_mesh({1, 1, 1}));
  const MeshData data{mesh, {}, {{"height", Eigen::RowVector2d(0, 1)}}};
  const auto red_in_the_middle = [&](double side) {
    const auto pixels = pixels_of(to_svg(data, {.colour = "height", .view = {0, 0, side}}));
    return std::stoi(pixels.at({400, 370}).substr(std::string("rgb(").size()));
  };
  CHECK(red_in_the_middle(1) > 200);  // yellow
  CHECK(red_in_the_middle(-1) < 60);  // dark blue
  check_refused([&] { to_svg(data, {.view = {0, 0, 0}}); }, {"view"});
  check_refused([&] { to_svg(data, {.window = {{0, 0, 1, 1}}}); }, {"only in 2D"});
}

TEST_CASE("figures of noise on fine meshes stay small", "[io]") {
  for (const Mesh& mesh :
       {triangle_mesh({200, 200}), square_mesh({3, 30'000}), hexahedron_mesh({150, 150, 1})})
    CHECK(to_svg({mesh, {{"noise", noise_on(mesh.node_count())}}}).size() < 2'000'000);
  Curve curve{"noise"};
  for (int k = 0; k < 200'000; ++k)
    curve.points.push_back({1.0 * k, k == 77'777 ? 100 : std::sin(k * 1.0)});
  const std::string svg = to_svg(Plot{.curves = {curve}});
  CHECK(svg.size() < 50'000);
  CHECK(svg.find(" 54.5L") != std::string::npos);  // the spike, 4% below the frame's top
}

TEST_CASE("a contact map shows the share of a zone that sticks", "[io][quick]") {
  for (const int order : {1, 2}) {
    // Tresca's bound holds on x < 0.25 only.
    Elasticity block(Lagrange(hexahedron_mesh({8, 1, 1}, {1, 1, 0.01}), order), {.young = 1000});
    block.fix("top", {1e-5, 0, -1e-5});
    const auto rough = [](const Point& x) { return tresca(x.x() < 0.26 ? 100 : 1e-3); };
    block.contact("bottom", {.gap = 0, .friction = rough});
    const Solution solution = solved(block);
    // Of the next cell, 1/8 wide, the nodes at its left side stand for a half, or at order 2 for
    // 3/8.
    const double beyond = (order == 1 ? 0.5 : 0.375) / 8;
    CHECK_THAT(share_of(to_svg(solution, {.states = true}), "#0072b2"), near(0.25 + beyond, 0.005));
    CHECK(share_of(to_svg(solution, {}), "#e4e4e4") == 0);
    check_refused([&] { to_svg(solution, {.zone = 1}); }, {"no contact zone 1"});
    check_refused([&] { traction_plot(solution); }, {"ContactMap"});
  }
}

TEST_CASE("the tractions on a ring are plotted against its angle", "[io][quick]") {
  const Point centre(100, -30, 0);
  Elasticity ring(Lagrange(translated(annulus(20, 40, 36, 2), centre)), {.young = 1000});
  ring.contact("bore", {.obstacle = ball(centre, 20.1)});
  const Plot plot = traction_plot(solved(ring));
  CHECK(plot.x_label == "degrees from x towards y");
  REQUIRE(plot.curves.size() == 1);
  const auto& points = plot.curves[0].points;
  REQUIRE(points.size() == 36);
  for (std::size_t k = 1; k < points.size(); ++k)
    CHECK_THAT(points[k][0] - points[k - 1][0], near(10, 0.1));
}

TEST_CASE("a zone with edges has a map for each face that carries load", "[io][quick]") {
  Elasticity box(Lagrange(hexahedron_mesh({2, 2, 2})), {.young = 1000});
  box.pressure("right", 3);
  box.pressure("top", 1);
  box.contact(on({"left", "bottom", "front"}), {.gap = 0});
  const std::string svg = to_svg(solved(box), {});
  CHECK(svg.find("facing −x") < svg.find("facing −z"));
  CHECK(svg.find("facing −z") != std::string::npos);
  CHECK(svg.find("facing −y") == std::string::npos);
}

TEST_CASE("the areas under a traction plot are the forces, also across a gap", "[io][quick]") {
  for (const double up : {-1, 1}) {
    Elasticity block(Lagrange(square_mesh({30, 5}, {3, 1})), {.young = 1000, .poisson = 0.3});
    block.fix(up > 0 ? "bottom" : "top", {0.1, 0.01 * up});
    block.contact(
        {up > 0 ? "top" : "bottom", [](const Point& x) { return x.x() < 0.7 || x.x() > 2; }},
        {.gap = 0, .friction = coulomb(0.2)});
    const Solution solution = solved(block);
    const Plot plot = traction_plot(solution);
    const auto area = [&](int curve) {
      const auto& points = plot.curves[curve].points;
      double sum = 0;
      for (std::size_t k = 1; k < points.size(); ++k)
        sum += (points[k][0] - points[k - 1][0]) * (points[k][1] + points[k - 1][1]) / 2;
      return sum;
    };
    CHECK_THAT(area(0), close_to(-up * solution.contact_force().y(), 1e-9));
    CHECK_THAT(area(1), close_to(solution.contact_force().x(), 1e-9));
  }
}
