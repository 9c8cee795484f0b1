// A beam lies on two loose rubber pads, which lie on a base. Only contact holds the three up. A
// load at a quarter of the span gives the nearer pad three quarters of it, by the lever rule.

#include <iostream>
#include <vhi/vhi.hpp>

int main() {
  const auto placed = [](const vhi::Mesh& mesh, const vhi::Point& corner) {
    return mesh.transformed([&](const vhi::Point& x) -> vhi::Point { return x + corner; });
  };
  const vhi::Mesh pad = vhi::hexahedron_mesh({4, 7, 2}, {10, 20, 4});
  const vhi::Mesh mesh =
      vhi::join({{"base", placed(vhi::tetrahedron_mesh({26, 5, 2}, {130, 30, 10}), {-15, -5, -10})},
                 {"near", placed(pad, {-5, 0, 0})},
                 {"far", placed(pad, {95, 0, 0})},
                 {"beam", placed(vhi::hexahedron_mesh({24, 5, 3}, {120, 20, 15}), {-10, 0, 4})}});

  vhi::Elasticity model(vhi::Lagrange(mesh), {.young = 210000, .poisson = 0.3});
  model.material(vhi::on({"near", "far"}), {.young = 50, .poisson = 0.45});
  model.fix("base.bottom");
  model.pressure({"beam.top", [](const vhi::Point& x) { return x.x() > 20 && x.x() < 30; }}, 1);
  for (const std::string name : {"near", "far"}) {
    model.contact(name + ".bottom", {.friction = vhi::coulomb(0.6), .against = "base.top"});
    model.contact(name + ".top", {.friction = vhi::coulomb(0.6), .against = "beam.bottom"});
  }
  const vhi::Solution solution = model.solve();
  if (!solution.converged()) {
    std::cout << solution.result.message << '\n';
    return 1;
  }

  std::cout << "the pads carry " << solution.zones[0].force.z() << " N and "
            << solution.zones[2].force.z() << " N\n";
  vhi::write_vtu("assembly.vtu", solution.data());
  vhi::write_svg("assembly.svg", solution.data(),
                 {.title = "A beam on two rubber pads", .magnification = 1, .view = {1, -3, 0.6}});
  vhi::write_svg("assembly_pad.svg", solution, {.title = "Under the nearer pad", .zone = 0});
  return 0;
}
