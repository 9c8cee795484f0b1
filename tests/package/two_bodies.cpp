// Two blocks whose meshes do not match pass a uniform pressure.

#include <cmath>
#include <vhi/vhi.hpp>

int main() {
  const vhi::Mesh upper = vhi::square_mesh({4, 2}).transformed(
      [](const vhi::Point& x) { return vhi::Point(x.x(), x.y() + 1, 0); });
  const vhi::Mesh mesh = vhi::join({{"lower", vhi::square_mesh({3, 2})}, {"upper", upper}});
  vhi::Elasticity blocks(vhi::Lagrange(mesh), {.young = 1000});
  blocks.fix("lower.bottom");
  blocks.pressure("upper.top", 2);
  blocks.contact("upper.bottom", {.against = "lower.top"});
  const vhi::Solution solution = blocks.solve();
  return solution.converged() && std::abs(solution.zones[0].max_pressure - 2) < 1e-9 ? 0 : 1;
}
