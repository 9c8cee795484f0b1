// An inequality with an A, a Φ and a ψ of your own, and its convergence table. On the unit square,
// with u = 0 on all sides but the bottom Γ:
//
//     ⟨Au, v⟩ = ∫ ∇u·∇v + arctan(u) v,    Φ(v) = g ∫ |v|,    ψ(z) = |z| / (1 + |z|) on Γ.
//
// docs/walkthrough-inequality.md explains it stage by stage.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <vector>
#include <vhi/vhi.hpp>

/// A(u) = K u + m arctan(u), where m is the area that each node stands for.
struct Reaction {
  vhi::SparseMatrix stiffness;
  vhi::Vector areas;

  Eigen::Index size() const { return areas.size(); }
  vhi::Vector apply(const vhi::Vector& u) const {
    vhi::Vector force = stiffness * u;
    for (int i = 0; i < size(); ++i) force[i] += areas[i] * std::atan(u[i]);
    return force;
  }
  vhi::SparseMatrix jacobian(const vhi::Vector& u) const {
    vhi::SparseMatrix tangent = stiffness;
    for (int i = 0; i < size(); ++i) tangent.coeffRef(i, i) += areas[i] / (1 + u[i] * u[i]);
    return tangent;
  }
};

/// Φ(v) = Σ weightᵢ |vᵢ|. Its proximal map moves each entry towards zero.
struct Threshold {
  vhi::Vector weights;

  vhi::Vector prox(const vhi::Vector& y, double t) const {
    vhi::Vector p = y;
    for (int i = 0; i < y.size(); ++i) p[i] -= std::clamp(y[i], -t * weights[i], t * weights[i]);
    return p;
  }
};

/// ψ(z) = |z| / (1 + |z|). Its slope jumps from −1 to 1 at zero, and then falls.
struct Fading {
  double value(double z) const { return std::abs(z) / (1 + std::abs(z)); }
  double derivative(double z) const { return std::copysign(1.0, z) / std::pow(1 + std::abs(z), 2); }
  std::vector<double> kinks() const { return {0}; }
  double nonconvexity() const { return 2; }
};

constexpr double g = 10;
constexpr double k = std::numbers::pi / 2;

/// The exact solution is u = b² cos(ky), with the bump b = 16 (x − ½)(1 − x) on the right half.
struct Exact {
  double u = 0;
  double laplacian = 0;
  vhi::Tensor gradient = vhi::Tensor::Zero();
  double sign = 1;  ///< An element of ∂|u|. Where u = 0, any in [−1, 1] would do.

  explicit Exact(const vhi::Point& p) : sign(std::min(1.0, 2 * p.x())) {
    if (p.x() <= 0.5) return;
    const double b = 16 * (p.x() - 0.5) * (1 - p.x());
    const double slope = 24 - 32 * p.x();
    u = b * b * std::cos(k * p.y());
    laplacian = (2 * slope * slope - 64 * b) * std::cos(k * p.y()) - k * k * u;
    gradient(0, 0) = 2 * b * slope * std::cos(k * p.y());
    gradient(0, 1) = -k * b * b * std::sin(k * p.y());
  }
};

vhi::Solution solve_on(int n) {
  const vhi::Mesh mesh = vhi::triangle_mesh({n, n});
  vhi::Diffusion model{vhi::P1(mesh)};
  model.fix(vhi::on({"left", "right", "top"}));
  model.source([](const vhi::Point& p) {
    const Exact exact(p);
    return -exact.laplacian + std::atan(exact.u) + g * exact.sign;
  });
  model.inflow("bottom", [](const vhi::Point& p) {
    const Exact exact(p);
    return exact.sign / std::pow(1 + exact.u, 2);
  });
  const vhi::Problem linear = model.problem();
  const vhi::Vector areas = model.mass() * vhi::Vector::Ones(linear.size());

  const vhi::SparseMatrix stiffness = linear.jacobian(vhi::Vector::Zero(linear.size()));
  vhi::Problem problem(Reaction{stiffness, areas}, linear.load());
  problem.set_convex_function(Threshold{g * areas});
  for (const int i : model.free_unknowns()) {
    if (mesh.point(i).y() == 0) problem.add_site(Fading{}, {.unknowns = {i}, .weight = 1.0 / n});
  }
  return model.solution(vhi::solve(problem));
}

int main() {
  std::printf("    h  steps   L2 error  order   H1 error  order\n");
  vhi::Norms before;
  for (int n = 8; n <= 128; n *= 2) {
    const vhi::Solution solution = solve_on(n);
    if (!solution.converged()) {
      std::printf("%s\n", solution.result.message.c_str());
      return 1;
    }
    const auto value = [](const vhi::Point& p) { return vhi::Point(Exact(p).u, 0, 0); };
    const auto gradient = [](const vhi::Point& p) { return Exact(p).gradient; };
    const vhi::Norms error = vhi::compare(solution, value, gradient).relative();

    std::printf("1/%-3d %6d", n, solution.result.iterations());
    for (const auto norm : {&vhi::Norms::l2, &vhi::Norms::energy}) {
      std::printf("%11.2e", error.*norm);
      if (n == 8) {
        std::printf("      -");
      } else {
        std::printf("%7.2f", vhi::convergence_order(before.*norm, error.*norm));
      }
    }
    std::printf("\n");
    before = error;
    if (n == 32) vhi::write_svg("own_inequality.svg", solution.data(), {.title = "u at h = 1/32"});
  }
  return 0;
}
