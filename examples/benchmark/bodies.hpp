#pragma once

#include <cmath>
#include <string>
#include <vhi/vhi.hpp>

namespace benchmark {

/// Two unit boxes with n and about 1.15 n cells a side. The upper one's top is pressed down on one
/// side and lifted on the other, so that about half of the interface touches. It is dragged a
/// little.
inline vhi::Elasticity two_boxes(int dimension, int n, const std::string& law) {
  const auto box = [&](int cells) {
    return dimension == 2 ? vhi::triangle_mesh({cells, cells})
                          : vhi::hexahedron_mesh({cells, cells, cells});
  };
  const int up = dimension - 1;
  const vhi::Mesh lower = box(n).transformed([up](vhi::Point x) {
    x[up] -= 1;
    return x;
  });
  vhi::Elasticity body(vhi::Lagrange(vhi::join({{"lower", lower}, {"upper", box(n + n / 7 + 1)}})),
                       {.young = 70000, .poisson = 0.3});
  body.material("upper", {.young = 210000, .poisson = 0.3});
  body.fix("lower.bottom");
  body.fix("upper.top", [up](const vhi::Point& x) {
    vhi::Point u(2e-4, 0, 0);
    u[up] = 1e-3 * (x.x() - 0.65);
    return u;
  });
  vhi::Contact contact{.against = "lower.top", .tied = law == "tied"};
  if (law == "coulomb") contact.friction = vhi::coulomb(0.3);
  body.contact("upper.bottom", contact);
  return body;
}

}  // namespace benchmark
