// Delamination: a strip is glued to a rigid base, and its free end is lifted step by step.
//
//     u_ν ≤ 0,   −σ_ν ∈ ∂ψ(u_ν)   on the glue line.
//
// The glue's law is a sawtooth: its fibres break in three stages as the opening −u_ν grows. The
// downward jumps allow many solutions, and the load steps pick the one that the history leads to.

#include <iostream>
#include <vhi/vhi.hpp>

int main() {
  vhi::Elasticity strip(vhi::Vem(vhi::square_mesh({200, 6}, {50, 1.5})),
                        {.young = 7e4, .poisson = 0.3});  // mm and MPa

  // Pressure against penetration; both are negative where the glue is pulled open.
  const vhi::ScalarLaw glue = vhi::piecewise_linear({{-1, 0},
                                                     {-0.06, 0},
                                                     {-0.06, -1.5},
                                                     {-0.04, -1},
                                                     {-0.04, -3},
                                                     {-0.02, -1.5},
                                                     {-0.02, -4},
                                                     {0, 0}});
  strip.contact({"bottom", [](const vhi::Point& x) { return x.x() < 42; }},
                {.compliance = glue, .gap = 0});
  strip.fix("left");
  strip.fix("right", vhi::Axis::y, [](const vhi::Point&, double t) { return 1.5 * t; });

  vhi::Curve curve{"lifting force", {{0, 0}}};
  const auto record = [&](const vhi::Solution& step) {
    curve.points.push_back({1.5 * step.time, step.reactions[1].force.y()});
  };
  const vhi::Solution last = strip.solve_steps({.count = 75, .on_step = record});

  std::cout << vhi::check_uniqueness(strip).message << "\nthe last force is "
            << curve.points.back()[1] << " N/mm\n";
  vhi::write_svg("delamination_curve.svg",
                 vhi::Plot{"Delamination", "lift (mm)", "force (N/mm)", {curve}});
  vhi::write_svg("delamination_stress.svg", last.data(), {.title = "The peeled strip"});
  return last.converged() ? 0 : 1;
}
