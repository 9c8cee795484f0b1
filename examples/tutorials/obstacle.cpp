// The obstacle problem: a membrane that is clamped at its rim and stretched over a dome.
//
//     u ≥ g,   −Δu ≥ 0,   (u − g) Δu = 0.

#include <algorithm>
#include <iostream>
#include <vhi/vhi.hpp>

int main() {
  vhi::Diffusion membrane(vhi::P1(vhi::triangle_mesh({96, 96})));
  membrane.fix({});  // an empty selection is the whole boundary
  membrane.obstacle(
      [](const vhi::Point& x) { return 0.2 - 2 * (x - vhi::Point(0.4, 0.5, 0)).squaredNorm(); });

  const vhi::Solution solution = membrane.solve();
  std::cout << std::ranges::count(solution.result.active, true)
            << " nodes touch, and the rim holds the membrane down with "
            << -solution.reactions[0].force[0] << '\n';
  vhi::write_svg("obstacle.svg", solution.data(), {.title = "A membrane over a dome"});
  return solution.converged() ? 0 : 1;
}
