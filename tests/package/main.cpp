#include <cmath>
#include <vhi/vhi.hpp>

vhi::Mesh block_mesh();  // from a second translation unit, to show that the two link

int main() {
  vhi::Elasticity block(vhi::P1(block_mesh()), {.young = 1000, .poisson = 0.3});
  block.pressure("top", 2);
  block.contact("bottom", {.gap = 0});
  const vhi::Solution solution = block.solve();
  return solution.converged() && std::abs(solution.contact_force().y() - 2) < 1e-9 ? 0 : 1;
}
