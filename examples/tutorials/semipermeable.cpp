// A semipermeable membrane: the right wall lets fluid out only above a threshold pressure, and
// clogs as the pressure rises further.
//
//     −Δu = f   inside,   −∂u/∂ν ∈ ∂j(u)   on the wall.

#include <iostream>
#include <vhi/vhi.hpp>

int main() {
  vhi::Diffusion tank(vhi::Vem(vhi::voronoi_mesh(1500)));
  tank.fix("left");
  tank.source([](const vhi::Point& x) { return 9 * x.y() * x.y(); });

  // Outflow against pressure: none below 0.6, then 1, falling to 0.8 at the pressure 0.9.
  tank.boundary_law("right",
                    vhi::piecewise_linear({{0, 0}, {0.6, 0}, {0.6, 1}, {0.9, 0.8}, {2, 0.8}}));

  const vhi::Solution solution = tank.solve();
  std::cout << vhi::check_uniqueness(tank).message << "; " << -solution.reactions[0].force[0]
            << " of the 3 units leave on the left\n";
  vhi::write_svg("semipermeable.svg", solution.data(),
                 {.title = "Pressure behind a semipermeable wall"});
  return solution.converged() ? 0 : 1;
}
