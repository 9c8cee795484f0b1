#pragma once

// The contact problems of Han, Feng, Wang and Huang (arXiv 2503.05138), and three variants in which
// the contact law shapes the solution.

#include <array>
#include <string>
#include <vhi/vhi.hpp>

namespace paper {

inline vhi::ScalarLaw soft_layer() {
  return vhi::piecewise_linear({{-1, 0}, {0, 0}, {0, 2}, {0.04, 2}, {0.06, 1}, {0.16, 3}});
}

inline vhi::Contact contact(const std::string& name) {
  if (name == "example1")
    return {.bilateral = true, .friction = vhi::slip_weakening(3e-3, 2.5e-3, 2e3)};
  if (name == "example2") return {.compliance = soft_layer()};
  if (name == "example3") return {.compliance = soft_layer(), .gap = 0.06};
  if (name == "signorini") return {.gap = 0.04};
  if (name == "strong_friction")
    return {.bilateral = true, .friction = vhi::slip_weakening(34, 24, 40)};
  if (name == "strong_layer") {
    return {.compliance = vhi::piecewise_linear(
                {{-1, 0}, {0, 0}, {0, 30}, {0.02, 40}, {0.04, 30}, {0.14, 60}}),
            .gap = 0.045,
            .friction = vhi::tresca(16)};
  }
  throw vhi::Error("there is no problem \"" + name + "\"");
}

/// The unit square or cube, hung from its top and squeezed on the upper half of two sides. It has
/// finite elements on simplices, and virtual elements on other cells.
inline vhi::Elasticity body(const vhi::Mesh& mesh, double poisson = 0.3) {
  const vhi::Material material{.young = 2000, .poisson = poisson};
  vhi::Elasticity body = mesh.is_simplicial() ? vhi::Elasticity(vhi::P1(mesh), material)
                                              : vhi::Elasticity(vhi::Vem(mesh), material);
  const int up = mesh.dimension() - 1;
  const auto upper = [up](const vhi::Point& x) { return x[up] > 0.5; };
  body.fix("top");
  body.body_force(vhi::Point(-0.05 * vhi::Point::Unit(up)));
  body.traction({"left", upper}, {800, 0, 0});
  body.traction({"right", upper}, {-800, 0, 0});
  return body;
}

inline vhi::Elasticity model(const std::string& name, const vhi::Mesh& mesh) {
  vhi::Elasticity result = body(mesh);
  result.contact("bottom", contact(name));
  return result;
}

/// Triangles for "fem" and squares for "vem".
inline vhi::Mesh mesh(const std::string& method, int n) {
  return method == "fem" ? vhi::triangle_mesh({n, n}) : vhi::square_mesh({n, n});
}

/// The error in the paper's table, for n = 8, 16, …, 128 against n = 512.
inline double published_error(int example, const std::string& method, int n) {
  constexpr std::array<std::array<double, 5>, 6> tables{{{0.2051, 0.1147, 0.0653, 0.0370, 0.0196},
                                                         {0.1006, 0.0584, 0.0339, 0.0194, 0.0107},
                                                         {0.2054, 0.1162, 0.0668, 0.0385, 0.0212},
                                                         {0.1010, 0.0590, 0.0344, 0.0198, 0.0111},
                                                         {0.2043, 0.1157, 0.0663, 0.0379, 0.0204},
                                                         {0.1009, 0.0591, 0.0345, 0.0201, 0.0115}}};
  return tables.at(2 * (example - 1) + (method == "vem" ? 1 : 0)).at(std::lround(std::log2(n / 8)));
}

}  // namespace paper
