#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <vector>

#include "vhi/models/detail/step.hpp"
#include "vhi/models/solution.hpp"

namespace vhi::detail {

/// The residual estimator for elements of order 1.
///
/// A traction r on a facet is weighed as r·Q⁻¹r with the acoustic tensor Q = n C n. That is the
/// energy density of the jump in the gradient that would cause it, for any material.
class Estimator {
 public:
  Estimator(const ModelData& model, const Solution& solution)
      : model_(model),
        solution_(solution),
        medium_(*model.medium),
        mesh_(medium_.mesh()),
        d_(mesh_.dimension()),
        m_(medium_.components),
        rule_(simplex_rule(d_ - 1, 2)),
        flux_(mesh_.cell_count()),
        squares_(mesh_.cell_count()) {
    require(medium_.space->order() == 1, "the error estimator needs elements of order 1");
    require(solution.result.u.size() == medium_.size() &&
                solution.mesh().cell_count() == mesh_.cell_count(),
            "the solution does not belong to this model");
  }

  /// η_T for each cell.
  Vector run() {
    add_cell_terms();
    for (const Support& support : model_.supports) {
      for (const int f : support.part.facets) {
        for (int a = 0; a < m_; ++a) data_of(f).held[a] = data_of(f).held[a] || support.holds[a];
      }
    }
    add_loads();
    add_value_laws();
    for (int zone = 0; zone < count(model_.zones); ++zone) add_contact(zone);
    add_cell_residuals();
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
  static constexpr double constant = 1.0 / 12;

  /// The traction on a facet at the points of the rule, and the components that a support takes.
  struct FacetData {
    std::array<Point, 3> traction{Point::Zero(), Point::Zero(), Point::Zero()};
    std::array<bool, 3> held{};
  };

  FacetData& data_of(int facet) { return facets_[facet_key(mesh_.facet(facet))]; }

  /// Takes each cell's stress, energy and stabilisation term.
  void add_cell_terms() {
    std::vector<double> energies(mesh_.cell_count());
    medium_.for_states(solution_.result.u, [&](int c, const CellState& at) {
      flux_[c] = at.flux;
      energies[c] = mesh_.cell_measure(c) * contract(at.flux, at.gradient);
      if (count(mesh_.cell(c)) == d_ + 1) return;
      for (const int node : mesh_.cell(c))
        squares_[c] += medium_.form(c).modulus *
                       (solution_.value(node) - at.u.value(mesh_.point(node))).squaredNorm();
    });
    energy_ = std::accumulate(energies.begin(), energies.end(), 0.0);
  }

  void add_loads() {
    source_.assign(mesh_.cell_count(), Point::Zero());
    for (const Load& load : model_.loads) {
      for (int k = 0; k < load.cells.size(); ++k) {
        const int c = load.cells[k];
        source_[c] += load.value(topology_of(mesh_).shape(c).vertex_mean(), solution_.time);
      }
      for (const int f : load.facets) {
        for (int q = 0; q < count(rule_); ++q)
          data_of(f).traction[q] +=
              load.traction(mesh_, f, facet_point(mesh_, f, rule_[q]), solution_.time);
      }
    }
    for (const Support& support : model_.supports)
      held_cells_.insert(held_cells_.end(), support.part.cells.begin(), support.part.cells.end());
  }

  /// Their multipliers, lumped to the nodes, act as loads. Those on a gradient add to the flux.
  void add_value_laws() {
    if (model_.laws.empty()) return;
    Step step(model_, {solution_.time});
    const Sites sites = step.lasting_sites();
    for (int k = 0; k < count(model_.laws); ++k) {
      if (model_.laws[k].on_gradient != nullptr) {
        const Region& cells = model_.laws[k].cells;
        const int first = sites.first_row[step.first_law_site[k]];
        for (int e = 0; e < cells.size() * d_; ++e)
          flux_[cells[e / d_]](0, e % d_) += solution_.result.multipliers[first + e];
        continue;
      }
      Vector force = Vector::Zero(medium_.size());
      Vector mass = force;
      for (int i = step.first_law_site[k]; i < step.first_law_site[k + 1]; ++i) {
        for (int r = sites.first_row[i]; r < sites.first_row[i + 1]; ++r) {
          sites.spread(r, sites.weight[i] * solution_.result.multipliers[r], force);
          sites.spread(r, sites.weight[i], mass);
        }
      }
      for (int i = 0; i < force.size(); ++i) force[i] = mass[i] > 0 ? force[i] / mass[i] : 0;
      const auto at = [&](int node) { return TracePoint{.nodes = {node}}.value(force, m_); };
      for (int n = 0; n < model_.laws[k].cells.size(); ++n) {
        const int c = model_.laws[k].cells[n];
        for (const int node : mesh_.cell(c)) source_[c] -= at(node) / count(mesh_.cell(c));
      }
      for (const int f : model_.laws[k].facets) {
        for (int e = 0; e < d_ * d_; ++e)
          data_of(f).traction[e / d_] -= rule_[e / d_].at[e % d_] * at(mesh_.facet(f)[e % d_]);
      }
    }
  }

  /// A zone's results, by node or by Gauss point.
  struct ZonePoints {
    std::map<int, std::vector<const ContactPoint*>> at_node;
    std::vector<const ContactPoint*> gauss;  ///< Facet after facet, as the zone lists them.
  };

  ZonePoints points_of(int index) const {
    ZonePoints points;
    for (const ContactPoint& point : solution_.contact) {
      if (point.zone != index) continue;
      if (point.node >= 0) {
        points.at_node[point.node].push_back(&point);
      } else if (points.gauss.empty() ||
                 (points.gauss.back()->position - point.position).norm() > 0) {
        points.gauss.push_back(&point);
      }
    }
    const ContactZone& zone = model_.zones[index];
    require(zone.contact.quadrature == Quadrature::nodal
                ? !points.at_node.empty()
                : points.gauss.size() == zone.facets.size() * d_,
            "the solution does not belong to this model");
    return points;
  }

  /// The results that hold for the k-th facet of a zone. At an edge, those of the face opposite it.
  std::array<ContactPoint, 3> on_facet(const ContactZone& zone, const ZonePoints& points,
                                       int k) const {
    const int f = zone.facets[k];
    const Point normal = mesh_.facet_normal(f);
    std::array<ContactPoint, 3> found;
    for (int i = 0; i < d_; ++i) {
      if (!points.gauss.empty()) {
        found[i] = *points.gauss[k * d_ + i];
        continue;
      }
      found[i] = *std::ranges::max(points.at_node.at(mesh_.facet(f)[i]), {},
                                   [&](const ContactPoint* p) { return p->normal.dot(normal); });
      if (found[i].normal.dot(normal) > SurfacePoint::least_facing) continue;
      found[i].pressure = 0;
      found[i].friction = Point::Zero();
    }
    return found;
  }

  /// Interpolates the zone's points over its facets.
  void add_contact(int index) {
    const ContactZone& zone = model_.zones[index];
    const ZonePoints points = points_of(index);
    std::optional<LevelSet> obstacle;
    if (zone.contact.obstacle) obstacle.emplace(zone, solution_.time, d_, extent_of(mesh_));
    for (int k = 0; k < count(zone.facets); ++k) {
      const int f = zone.facets[k];
      const std::array<ContactPoint, 3> corners = on_facet(zone, points, k);
      const DisplacedFacet displaced(mesh_, f, solution_.result.u);
      const auto interpolated = [&](const std::array<double, 3>& at) {
        ContactPoint mean{.position = facet_point(mesh_, f, {{at[0], at[1], at[2]}, 0})};
        for (int i = 0; i < d_; ++i) {
          const double share =
              points.gauss.empty() ? at[i] : 1.0 / d_;  // Gauss multipliers oscillate
          mean.penetration += share * corners[i].penetration;
          mean.slip += share * corners[i].slip;
          mean.pressure += share * corners[i].pressure;
          mean.friction += share * corners[i].friction;
          mean.normal += share * corners[i].pressure * corners[i].normal;  // the normal traction
        }
        if (obstacle)
          mean.penetration =
              depth_at(*obstacle, displaced.at(at), mesh_.facet_normal(f), facet_size(f));
        return mean;
      };
      double violation = 0;
      for (int q = 0; q < count(rule_); ++q) {
        const ContactPoint mean = interpolated({rule_[q].at[0], rule_[q].at[1], rule_[q].at[2]});
        data_of(f).traction[q] += mean.friction - mean.normal;
        violation += rule_[q].weight * squared_miss(zone, f, mean);
      }
      if (obstacle) {
        // A small obstacle may pass between the points of the rule. A parabola's mean square is
        // about half that of its peak.
        const std::array<double, 3> deepest = deepest_point(*obstacle, displaced.corners);
        if (obstacle->holds(displaced.at(deepest)))
          violation = std::max(violation, squared_miss(zone, f, interpolated(deepest)) / 2);
      }
      squares_[mesh_.facet_cell(f)] += mesh_.facet_measure(f) * cell_stiffness(f) * violation;
    }
  }

  double facet_size(int facet) const {
    return std::pow(mesh_.facet_measure(facet), 1.0 / (d_ - 1));
  }
  double cell_stiffness(int facet) const {
    return medium_.form(mesh_.facet_cell(facet)).modulus / facet_size(facet);
  }

  /// How far the interpolants miss the laws between the nodes. Times the cell's stiffness, it is
  /// the energy that it takes to close that gap.
  double squared_miss(const ContactZone& zone, int facet, const ContactPoint& point) const {
    const auto step = [&](const Law& j, double scale) {
      return 1 / std::max(cell_stiffness(facet), 2 * scale * model_of(j).softening.slope);
    };
    double miss = 0;
    if (zone.has_normal_law()) {
      const ScalarLaw law = zone.normal_law(point.position, solution_.time);
      const double t = step(law, 1);
      miss += std::pow(point.penetration - law.prox(point.penetration + t * point.pressure, t), 2);
    }
    if (zone.contact.friction) {
      const Friction friction = zone.contact.friction(point.position, solution_.time);
      const double scale = friction.scaled_by_pressure ? point.pressure : 1;
      const double t = step(friction.law, scale);
      Point nearest = point.slip - t * point.friction;
      if (scale > 0)
        model_of(friction.law).prox(d_, Point(nearest).data(), t * scale, nearest.data(), nullptr);
      miss += (point.slip - nearest).squaredNorm();
    }
    return miss;
  }

  void add_cell_residuals() {
    parallel_for(mesh_.cell_count(), [&](int c) {
      const double measure = mesh_.cell_measure(c);
      const double size = d_ == 2 ? measure : std::cbrt(measure * measure);  // squared
      squares_[c] +=
          constant / 2 * size * measure * source_[c].squaredNorm() / medium_.form(c).tensor(0, 0);
    });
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

  /// r·Q⁻¹r, averaged over the facet, with Q summed over its cells.
  double facet_residual(const Facet& facet) const {
    const Point n = topology_of(mesh_).area_vector(facet).normalized();
    std::array<double, 9> compliance{};
    Point inner = Point::Zero();
    for (const int cell : {facet.cell, facet.neighbour}) {
      if (cell < 0) continue;
      add_acoustic(cell, n, compliance);
      inner += (cell == facet.cell ? 1 : -1) * times(flux_[cell], n);
    }
    invert_block(m_, compliance.data());
    const auto energy = [&](const Point& r) {
      Point gradient = Point::Zero();
      multiply_add(m_, 1, compliance.data(), r.data(), gradient.data());
      return gradient.dot(r);
    };
    const auto data = facet.neighbour < 0 || mesh_.facet_count() > mesh_.boundary_facet_count()
                          ? facets_.find(facet.sorted())
                          : facets_.end();
    if (data == facets_.end()) return energy(inner);
    double sum = 0;
    for (int q = 0; q < count(rule_); ++q) {
      Point r = inner - data->second.traction[q];
      for (int a = 0; a < m_; ++a) r[a] = data->second.held[a] ? 0 : r[a];
      sum += rule_[q].weight * energy(r);
    }
    return sum;
  }

  void add_facet_residuals() {
    std::vector<Facet> facets = topology_of(mesh_).facets(false);
    sort_unique(held_cells_);
    const auto held = [&](int cell) { return std::ranges::binary_search(held_cells_, cell); };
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
              constant * (facets[f].neighbour < 0 ? 2 : 1) * layer(cell, facets[f]) * residuals[f];
      }
    }
  }

  /// The facet's measure times the cell's height over it. A polygon has its mean width instead.
  double layer(int cell, const Facet& facet) const {
    const Shape x = topology_of(mesh_).shape(cell);
    if (x.size() == d_ + 1) return d_ * x.signed_measure();
    double perimeter = 0;
    for (int k = 0; k < x.size(); ++k) perimeter += (x[k + 1] - x[k]).norm();
    return 4 * x.signed_measure() * topology_of(mesh_).area_vector(facet).norm() / perimeter;
  }

  const ModelData& model_;
  const Solution& solution_;
  const Medium& medium_;
  const Mesh& mesh_;
  int d_;
  int m_;
  Rule rule_;
  std::vector<Tensor> flux_;
  std::vector<Point> source_;
  std::vector<int> held_cells_;
  std::map<std::array<int, 3>, FacetData> facets_;
  std::vector<double> squares_;
  double energy_ = 0;
};

}  // namespace vhi::detail
