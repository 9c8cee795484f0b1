#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "vhi/analysis/detail/interface_data.hpp"
#include "vhi/core/detail/dense_solve.hpp"
#include "vhi/models/detail/physics/time_dependence.hpp"

namespace vhi::detail {

/// The residual estimator: for order 1 on polygons and tetrahedra, and order 2 on simplices.
///
/// A traction r on a facet is weighed as r·Q⁻¹r with the acoustic tensor Q = n C n. That is the
/// energy density of the jump in the gradient that would cause it, for any material.
class Estimator {
 public:
  Estimator(const ModelData& model, const Solution& solution)
      : model_(*checked(&model, solution)),
        solution_(solution),
        medium_(*model.medium),
        space_(*medium_.space),
        mesh_(medium_.mesh()),
        d_(mesh_.dimension()),
        m_(medium_.components),
        per_cell_(space_.order() == 1 ? 1 : d_ + 1),
        constant_(space_.order() == 1 ? linear_constant : quadratic_constant),
        cell_rule_(simplex_rule(d_, space_.order())),
        facets_(model, solution),
        flux_(static_cast<std::size_t>(mesh_.cell_count()) * per_cell_),
        source_(flux_.size(), Point::Zero()),
        squares_(mesh_.cell_count()) {}

  /// η_T for each cell.
  Vector run() {
    add_cell_terms();
    add_body_loads();
    add_value_laws();
    for (int zone = 0; zone < count(model_.zones); ++zone) facets_.add_contact(zone, squares_);
    add_interfaces(model_, solution_, facets_, squares_);
    parallel_for(mesh_.cell_count(), [&](int c) { squares_[c] += cell_residual(c); });
    add_facet_residuals();

    Vector indicators(mesh_.cell_count());
    for (int c = 0; c < mesh_.cell_count(); ++c)
      indicators[c] = std::sqrt(std::max(0.0, squares_[c]));
    return indicators;
  }

  /// The solution's own energy norm, after `run`.
  double norm() const { return std::sqrt(std::max(0.0, energy_)); }

  /// An error over that norm.
  double relative(double error) const {
    // A rigid motion has no energy, and its error is rounding.
    const double noise =
        1e-9 * largest(solution_.result.u) *
        std::sqrt(medium_.form(0).modulus * std::pow(mesh_.measure(), 1 - 2.0 / d_));
    return error > noise ? error / std::sqrt(energy_ + error * error) : 0;
  }

 private:
  /// With it, the jumps alone give the exact error of a parabola's interpolant in one dimension.
  static constexpr double linear_constant = 1.0 / 12;
  /// That of order 2 is fitted to smooth solutions on regular meshes.
  static constexpr double quadratic_constant = 1.0 / 20;

  static const ModelData* checked(const ModelData* given, const Solution& solution) {
    const ModelData& model = *given;
    const AnySpace& space = model.space();
    require(space.mesh().is_simplicial() ? space.order() == 1 || space.mapped() != nullptr
                                         : space.order() == 1 && space.mesh().dimension() == 2,
            "the error estimator needs elements of order 1 on polygons or tetrahedra, or finite "
            "elements of order 2 on triangles or tetrahedra");
    require(solution.result.u.size() == model.medium->size() &&
                solution.mesh().cell_count() == space.mesh().cell_count(),
            "the solution does not belong to this model");
    require(solution.velocity.size() == 0 && !has_cohesion(model),
            "the error estimator and adaptive meshes serve static problems without a cohesive law");
    return given;
  }

  double girth(int cell) const {
    return space_.revolved ? space_.girth(mesh_.cell_centre(cell)) : 1;
  }

  /// A point of the rule of a cell of order 2; else the cell's middle.
  Point cell_point(int cell, int q) const {
    const Shape x = topology_of(mesh_).shape(cell);
    if (per_cell_ == 1) return x.vertex_mean();
    Point sum = Point::Zero();
    for (int k = 0; k <= d_; ++k) sum += cell_rule_[q].at[k] * x[k];
    return sum;
  }

  /// Takes each cell's stress, energy and stabilisation term.
  void add_cell_terms() {
    std::vector<double> energies(mesh_.cell_count());
    medium_.for_states(solution_.result.u, [&](int c, const CellState& at) {
      energies[c] = mesh_.cell_measure(c) * girth(c) * contract(at.flux, at.gradient);
      for (int k = 0; k < per_cell_; ++k)
        flux_[c * per_cell_ + k] =
            per_cell_ == 1 ? at.flux : medium_.flux(c, at.u.corner_gradient(k));
      if (count(mesh_.cell(c)) == d_ + 1) return;
      const Polynomial affine = medium_.polynomial(c, solution_.result.u);
      for (const int node : mesh_.cell(c))
        squares_[c] += medium_.form(c).modulus * girth(c) *
                       (solution_.value(node) - affine.value(mesh_.point(node))).squaredNorm();
    });
    energy_ = std::accumulate(energies.begin(), energies.end(), 0.0);
  }

  void add_body_loads() {
    for (const Load& load : model_.loads) {
      for (int k = 0; k < load.cells.size(); ++k) {
        for (int q = 0; q < per_cell_; ++q)
          source_[load.cells[k] * per_cell_ + q] +=
              load.value(cell_point(load.cells[k], q), solution_.time);
      }
    }
  }

  void add_value_laws() {
    if (model_.laws.empty()) return;
    Step step(model_, {solution_.time});
    const Sites sites = step.lasting_sites();
    for (int k = 0; k < count(model_.laws); ++k) {
      const ValueLaw& law = model_.laws[k];
      const int first = step.first_law_site[k];
      const double* const multipliers =
          solution_.result.multipliers.data() + sites.first_row[first];
      if (law.on_gradient) {
        add_fluxes(law.cells, sites, first, step.first_law_site[k + 1]);
      } else if (per_cell_ > 1 && law.cells.size() > 0) {
        if (rule_of(law, *model_.medium, solution_.time) == LawRule::smooth) {
          add_sinks(law.cells, multipliers);
        } else {
          add_edge_sinks(law.cells, multipliers);
        }
      } else {
        add_lumped(law, sites, first, step.first_law_site[k + 1]);
      }
    }
  }

  /// The multipliers of a law on the gradient add to the flux, with their mean over a cell.
  void add_fluxes(const Region& cells, const Sites& sites, int site, int end) {
    constexpr double nearly_all = 1 - 1e-9;
    const bool simplices = end - site == cells.size() * per_cell_;
    for (int k = 0; k < cells.size(); ++k) {
      const double measure = mesh_.cell_measure(cells[k]);
      Point sum = Point::Zero();
      double weight = 0;
      for (int taken = 0;
           site < end && (simplices ? taken < per_cell_ : weight < nearly_all * measure);
           ++taken, ++site) {
        weight += sites.weight[site];
        for (int a = 0; a < d_; ++a)
          sum[a] += sites.weight[site] * solution_.result.multipliers[sites.first_row[site] + a];
      }
      for (int e = 0; e < per_cell_ * d_; ++e)
        flux_[cells[k] * per_cell_ + e / d_](0, e % d_) += sum[e % d_] / weight;
    }
  }

  /// Those of a law at the Gauss points of cells act as loads. They are the rule's own points, but
  /// for cells with more, which get their mean.
  void add_sinks(const Region& cells, const double* multipliers) {
    const MappedSpace& space = *space_.mapped();
    int next = 0;
    for_cell_points(space, cells, [&](int c, const TracePoint& point) {
      Point sink = Point::Zero();
      for (int a = 0; a < m_; ++a) sink[a] = *multipliers++;
      if (!space.has_centres(c)) source_[c * per_cell_ + next++ % per_cell_] -= sink;
      for (int q = 0; q < per_cell_ && space.has_centres(c); ++q)
        source_[c * per_cell_ + q] -= point.weight / (mesh_.cell_measure(c) * girth(c)) * sink;
    });
  }

  /// Those of a `LumpedRule` act by the linear function that fits them best in each cell.
  void add_edge_sinks(const Region& cells, const double* multipliers) {
    std::vector<const double*> at_node(space_.size(), nullptr);
    LumpedRule(*space_.mapped(), cells).for_points([&](double /*weight*/, auto terms) {
      at_node[terms[0].node] = std::exchange(multipliers, multipliers + m_);
    });
    for (int k = 0; k < cells.size(); ++k) {
      constexpr double damping = 1e-10;  // for a cell with too few points to tell a slope
      const int c = cells[k];
      const Shape x = topology_of(mesh_).shape(c);
      const Point centre = x.vertex_mean();
      const double size = x.diameter();
      const auto basis = [&](const Point& at) {
        const Point arm = (at - centre) / size;
        return std::array{1.0, arm.x(), arm.y(), arm.z()};
      };
      Matrix gram = Matrix::Zero(4, 4);
      Matrix fit = Matrix::Zero(4, m_);
      for (int i = 0; i < 4; ++i) gram(i, i) = damping;
      for (const int node : space_.cell_nodes(c)) {
        if (at_node[node] == nullptr) continue;
        const std::array<double, 4> b = basis(space_.position(node));
        for (int e = 0; e < 16; ++e) gram(e) += b[e % 4] * b[e / 4];
        for (int e = 0; e < 4 * m_; ++e) fit(e) += b[e % 4] * at_node[node][e / 4];
      }
      solve_dense(gram, fit.data(), m_);
      for (int q = 0; q < per_cell_; ++q) {
        const std::array<double, 4> b = basis(cell_point(c, q));
        for (int e = 0; e < 4 * m_; ++e) source_[c * per_cell_ + q][e / 4] -= b[e % 4] * fit(e);
      }
    }
  }

  /// Those of other laws, lumped to the nodes, act as loads.
  void add_lumped(const ValueLaw& law, const Sites& sites, int first, int end) {
    Vector force = Vector::Zero(medium_.size());
    Vector mass = force;
    for (int i = first; i < end; ++i) {
      for (int r = sites.first_row[i]; r < sites.first_row[i + 1]; ++r) {
        sites.spread(r, sites.weight[i] * solution_.result.multipliers[r], force);
        sites.spread(r, sites.weight[i], mass);
      }
    }
    for (int i = 0; i < force.size(); ++i) force[i] = mass[i] > 0 ? force[i] / mass[i] : 0;
    const auto at = [&](int node) { return TracePoint{.nodes = {node}}.value(force, m_); };
    for (int n = 0; n < law.cells.size(); ++n) {
      for (const int node : mesh_.cell(law.cells[n]))
        source_[law.cells[n]] -= at(node) / count(mesh_.cell(law.cells[n]));
    }
    for (const int f : law.facets) {
      facets_.add_traction(f, [&](const FacetPoint& point) {
        Point sum = Point::Zero();
        for (int i = 0; i < count(point.shapes); ++i)
          sum -= point.shapes[i] * at(space_.facet_nodes(f)[i]);
        return sum;
      });
    }
  }

  /// h² ‖f + div σ‖².
  double cell_residual(int c) const {
    Point divergence = Point::Zero();
    if (per_cell_ > 1) {
      std::array<Point, 4> gradients;
      mean_gradients(topology_of(mesh_).shape(c), gradients);
      for (int k = 0; k <= d_; ++k) divergence += times(flux_[c * per_cell_ + k], gradients[k]);
    }
    double square = 0;
    for (int q = 0; q < per_cell_; ++q) {
      Point residual = source_[c * per_cell_ + q] + divergence;
      for (int k = 0; k < per_cell_ && space_.revolved; ++k) {
        const Tensor& stress = flux_[c * per_cell_ + k];
        residual += (per_cell_ == 1 ? 1 : cell_rule_[q].at[k]) / cell_point(c, q).x() *
                    Point(stress(0, 0) - stress(2, 2), stress(1, 0), 0);
      }
      square += residual.squaredNorm() / per_cell_;
    }
    const double measure = mesh_.cell_measure(c);
    const double size = d_ == 2 ? measure : std::cbrt(measure * measure);  // squared
    return constant_ / 2 * size * measure * girth(c) * square / medium_.form(c).tensor(0, 0);
  }

  /// Adds n C n to `q`.
  void add_acoustic(int cell, const Point& n, std::array<double, 9>& q) const {
    const Form& form = medium_.form(cell);
    for (int a = 0; a < m_; ++a) {
      for (int b = 0; b < m_; ++b) {
        for (int k = 0; k < d_; ++k) {
          for (int l = 0; l < d_; ++l)
            q[b * m_ + a] += n[k] * form.tensor(a * d_ + k, b * d_ + l) * n[l];
        }
      }
    }
  }

  /// The flux out of the facet's cell, less that into its neighbour, at one of the facet's corners.
  Tensor jump_at(const Facet& facet, int node) const {
    Tensor jump = Tensor::Zero();
    for (const int cell : {facet.cell, facet.neighbour}) {
      if (cell < 0) continue;
      const auto corner =
          per_cell_ == 1 ? 0 : std::ranges::find(mesh_.cell(cell), node) - mesh_.cell(cell).begin();
      add_scaled(jump, cell == facet.cell ? 1 : -1, flux_[cell * per_cell_ + corner]);
    }
    return jump;
  }

  /// r·Q⁻¹r, averaged over the facet, with Q summed over its cells.
  double facet_residual(const Facet& facet) const {
    const Ring ring = topology_of(mesh_).corners(facet);
    const Point n = topology_of(mesh_).area_vector(ring).normalized();
    std::array<double, 9> compliance{};
    for (const int cell : {facet.cell, facet.neighbour}) {
      if (cell >= 0) add_acoustic(cell, n, compliance);
    }
    invert_block(m_, compliance.data());
    const double girth =
        space_.revolved ? space_.girth(Shape{d_, mesh_.points(), ring}.vertex_mean()) : 1;
    const auto energy = [&](const Point& r) {
      Point gradient = Point::Zero();
      multiply_add(m_, 1, compliance.data(), r.data(), gradient.data());
      return girth * gradient.dot(r);
    };
    const bool numbered = facet.neighbour < 0 || mesh_.facet_count() > mesh_.boundary_facet_count();
    const FacetData::Entry* data = numbered ? facets_.find(ring) : nullptr;
    if (data == nullptr && per_cell_ == 1) return energy(times(jump_at(facet, ring[0]), n));
    std::array<Tensor, 3> jumps;
    for (int k = 0; k < d_; ++k) jumps[k] = jump_at(facet, ring[k]);
    double sum = 0;
    for (int q = 0; q < count(facets_.rule); ++q) {
      Point r = data != nullptr ? -data->traction[q] : Point(0, 0, 0);
      for (int k = 0; k < d_; ++k)
        r += facets_.rule[q].at[k] * times(jumps[k], data != nullptr ? data->normal[q] : n);
      for (int a = 0; a < m_ && data != nullptr; ++a) r[a] = data->held[a] ? 0 : r[a];
      sum += facets_.rule[q].weight * energy(r);
    }
    return sum;
  }

  void add_facet_residuals() {
    std::vector<Facet> facets = topology_of(mesh_).facets(false);
    std::vector<int> held_cells;
    for (const Support& support : model_.supports)
      held_cells.insert(held_cells.end(), support.part.cells.begin(), support.part.cells.end());
    sort_unique(held_cells);
    const auto held = [&](int cell) { return std::ranges::binary_search(held_cells, cell); };
    std::vector<double> residuals(facets.size());
    parallel_for(count(facets), [&](int f) {
      residuals[f] =
          held(facets[f].cell) || held(facets[f].neighbour) ? 0 : facet_residual(facets[f]);
    });
    // An inner facet gives each cell half of its jump. On the boundary the stress misses the
    // traction by half a jump, so the residual there counts double.
    for (int f = 0; f < count(facets); ++f) {
      for (const int cell : {facets[f].cell, facets[f].neighbour}) {
        if (cell >= 0)
          squares_[cell] +=
              constant_ * (facets[f].neighbour < 0 ? 2 : 1) * layer(cell, facets[f]) * residuals[f];
      }
    }
  }

  /// The facet's measure times the cell's height over it. A polygon has its mean width instead.
  double layer(int cell, const Facet& facet) const {
    const Shape x = topology_of(mesh_).shape(cell);
    if (x.size() == d_ + 1) return d_ * x.signed_measure();
    double perimeter = 0;
    for (int k = 0; k < x.size(); ++k) perimeter += (x[k + 1] - x[k]).norm();
    return 4 * x.signed_measure() *
           topology_of(mesh_).area_vector(topology_of(mesh_).corners(facet)).norm() / perimeter;
  }

  const ModelData& model_;
  const Solution& solution_;
  const Medium& medium_;
  const AnySpace& space_;
  const Mesh& mesh_;
  int d_;
  int m_;
  int per_cell_;  ///< Fluxes at the corners, and sources at the rule's points; one of each for
                  ///< order 1.
  double constant_;
  Rule cell_rule_;
  FacetData facets_;
  std::vector<Tensor> flux_;
  std::vector<Point> source_;
  std::vector<double> squares_;
  double energy_ = 0;
};

}  // namespace vhi::detail
