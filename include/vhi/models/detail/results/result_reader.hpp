#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/models/detail/results/contact_reading.hpp"
#include "vhi/models/detail/results/gauss_means.hpp"
#include "vhi/models/solution.hpp"
#include "vhi/spaces/detail/bodies.hpp"

namespace vhi::detail {

/// Reads a result on the mesh. It changes neither the step nor its history.
class ResultReader {
 public:
  ResultReader(const Step& step, const ContactReading& contact)
      : step_(step),
        model_(step.model),
        medium_(*model_.medium),
        contact_(contact.points),
        between_(contact.between) {}

  /// With neither its reactions nor what depends on earlier steps.
  Solution read(Result&& result) const {
    auto solution = Access::make<Solution>(model_.medium, std::move(result));
    Access::interfaces(solution) = between_.state;
    if (const Vector& remainder = solution.result.remainder; remainder.size() > 0)
      Access::creep(solution) = share<const Creep>(Creep{.remainder = remainder});
    solution.unknowns = static_cast<int>(std::ranges::count(step_.prescribed.fixed, 0));
    solution.time = step_.stage.time;
    add_contact(solution);
    Access::gauss_means(solution) = gauss_means(step_, contact_);
    Access::ageing(solution) =
        solution.converged() && std::ranges::any_of(model_.zones, &ContactZone::ages);
    return solution;
  }

  /// A(u) with nothing prescribed. It is complete at the prescribed unknowns only.
  Vector forces_at_supports(const Result& result) const {
    const Lists& cells_at = topology_of(medium_.mesh()).cells_at;
    std::vector<int> cells;
    for (const Support& support : model_.supports) {
      for (const int node : nodes_of(model_.space(), support.part)) {
        if (node < cells_at.size())
          cells.insert(cells.end(), cells_at[node].begin(), cells_at[node].end());
      }
    }
    sort_unique(cells);
    Vector force = zeros(result.u.size());
    for (const int cell : cells)
      medium_.add_internal_forces(cell, result.u, force, result.remainder);
    return force;
  }

  /// What equilibrium lacks at the prescribed unknowns, summed for each support. Returns the nodal
  /// forces of the loads and the supports.
  Vector add_reactions(const Sites& sites, const Vector& internal, const Motion& motion,
                       Solution& solution) const {
    const int m = medium_.components;
    Vector force = internal - step_.applied();
    for (int i = 0; i < motion.rate.size(); ++i) force[i] += motion.force(i);
    for (const auto& [node, pushed] : between_.forces) add_at_node(node, m, -pushed, force);
    for (int k = 0; k < count(step_.contact); ++k) {
      const TracePoint& point = step_.contact[k].point;
      for (int i = 0; i < point.size; ++i)
        add_at_node(point.nodes[i], m, -point.shapes[i] * contact_[k].force(), force);
    }
    for (const auto& [row, unknown, factor] : step_.held_entries)
      force[unknown] += factor * solution.result.multipliers[row];
    Vector external;
    assign(external, step_.applied());
    solution.reactions.resize(model_.supports.size());
    for (int k = count(model_.supports) - 1; k >= 0; --k) {
      const Support& support = model_.supports[k];
      solution.reactions[k].name = support.name;
      for (const int node : nodes_of(model_.space(), support.part)) {
        for (int a = 0; a < m; ++a) {
          const double reaction = support.holds[a] ? std::exchange(force[node * m + a], 0.0) : 0;
          solution.reactions[k].force[a] += reaction;
          solution.reactions[k].moment +=
              moment_of(model_.space().position(node), reaction * unit_vector(a));
          external[node * m + a] += reaction;
        }
      }
    }
    add_held_couples(sites, solution, external);
    return external;
  }

 private:
  Point moment_of(const Point& x, const Point& force) const {
    return medium_.components == 1 || model_.space().revolved ? Point(0, 0, 0) : cross(x, force);
  }

  /// One reaction for each piece. Its holds follow each other.
  void add_held_couples(const Sites& sites, Solution& solution, Vector& external) const {
    const int m = medium_.components;
    if (step_.end_of_holds == step_.first_law_site.back()) return;
    const Lists& pieces = step_.discretisation()->bodies;
    int piece = -1;
    for (int i = step_.first_law_site.back(); i < step_.end_of_holds; ++i) {
      const int row = sites.first_row[i];
      for (int k = sites.start[row]; k < sites.start[row + 1]; ++k) {
        const int node = sites.unknown[k] / m;
        if (piece < 0 || !std::ranges::binary_search(pieces[piece], node)) {
          for (piece = 0; !std::ranges::binary_search(pieces[piece], node);) ++piece;
          solution.reactions.push_back({"hold_rotation"});
        }
        const double force =
            -sites.weight[i] * sites.coefficient[k] * solution.result.multipliers[row];
        solution.reactions.back().moment +=
            moment_of(model_.space().position(node), force * unit_vector(sites.unknown[k] % m));
        external[sites.unknown[k]] += force;
      }
    }
  }

  /// A point's further faces follow its first, if they touch. So do the obstacles' corners.
  void add_contact(Solution& solution) const {
    const Lists of_touch = invert(count(step_.contact), count(step_.geometry.touches),
                                  [&](int k) { return std::array{step_.contact[k].touch}; });
    for (int touch = 0; touch < of_touch.size(); ++touch) {
      const auto rows = of_touch[touch];
      const int before = count(solution.contact);
      int nearest = rows[0];
      for (const int k : rows) {
        if (contact_[k].state != ContactState::open || contact_[k].friction.norm() > 0)
          solution.contact.push_back(contact_[k]);
        if (contact_[k].penetration > contact_[nearest].penetration) nearest = k;
      }
      if (count(solution.contact) == before && touch < step_.geometry.lasting_touches)
        solution.contact.push_back(contact_[nearest]);
    }
    // The zones of the two kinds take turns as they were added.
    std::vector<ContactPoint> alone = std::exchange(solution.contact, {});
    for (int k = count(step_.contact); k < count(contact_); ++k) alone.push_back(contact_[k]);
    for (const int k : invert(count(alone), count(model_.zones), [&](int i) {
                         return std::array{alone[i].zone};
                       }).items)
      solution.contact.push_back(alone[k]);
    for (int z = 0; z < count(model_.zones); ++z)
      solution.zones.push_back(
          {model_.zones[z].name, Point::Zero(), -infinity, between_.zones[z].overlap});
    for (const ContactPoint& point : solution.contact) {
      ZoneResult& zone = solution.zones[point.zone];
      zone.force += point.force();
      zone.moment += moment_of(point.position, point.force());
      if (point.pressure > zone.max_pressure) zone.peak_place = point.position;
      zone.max_pressure = std::max(zone.max_pressure, point.pressure);
    }
  }

  const Step& step_;
  const ModelData& model_;
  const Medium& medium_;
  const std::vector<ContactPoint>& contact_;
  const InterfaceResult& between_;
};

}  // namespace vhi::detail
