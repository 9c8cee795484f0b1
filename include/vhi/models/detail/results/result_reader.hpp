#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "vhi/diagnostics/detail/step_warnings.hpp"
#include "vhi/models/detail/results/gauss_means.hpp"
#include "vhi/models/detail/results/gauss_pressures.hpp"
#include "vhi/models/detail/results/nodal_pressures.hpp"
#include "vhi/models/detail/results/runaway.hpp"

namespace vhi::detail {

/// Reads a result on the mesh.
class ResultReader {
 public:
  /// The result's multipliers are those of `sites`, and perhaps of further ones.
  ResultReader(Step& step, const Sites& sites, const History& last)
      : step_(step), model_(step.model), medium_(*model_.medium), sites_(sites), last_(last) {}

  Trial read(Result result) {
    require(result.u.size() == medium_.size() && result.multipliers.size() >= sites_.rows() &&
                count(result.active) >= sites_.size(),
            "the result does not belong to this model: it has ", result.u.size(), " unknowns and ",
            result.multipliers.size(), " multipliers");
    const std::vector<char>& fixed = step_.prescribed.fixed;
    result.u = with_values(std::move(result.u), fixed, step_.prescribed.values);
    if (result.remainder.size() > 0) {
      require(result.remainder.size() == result.u.size(), "the result's remainder has ",
              result.remainder.size(), " entries for ", result.u.size(), " unknowns");
      result.remainder = with_values(std::move(result.remainder), fixed, zeros(count(fixed)));
    }
    read_contact(result);
    if (result.status == Status::no_equilibrium && result.motion.size() == result.u.size())
      result.message = Runaway(step_, result.motion).message(between_.contacts);

    for (const std::string& unmet : between_.unmet) {
      if (result.status == Status::no_equilibrium) result.message += ". Also, " + unmet;
    }
    Trial trial{Access::make<Solution>(model_.medium, std::move(result))};
    Solution& solution = trial.solution;
    Access::interfaces(solution) = between_.state;
    if (const Vector& remainder = solution.result.remainder; remainder.size() > 0)
      Access::creep(solution) = std::make_shared<const Creep>(Creep{.remainder = remainder});
    solution.unknowns = static_cast<int>(std::ranges::count(step_.prescribed.fixed, 0));
    solution.time = step_.stage.time;
    add_contact(solution);
    Access::gauss_means(solution) = gauss_means(step_, contact_);
    const Vector internal = forces_at_supports(solution.result);
    History& next = trial.history;
    if (step_.in_time != nullptr && solution.converged())
      trial.motion() = step_.in_time->finish(sites_, solution.result);
    next.external = add_reactions(internal, next, solution);
    if (!solution.converged()) return trial;

    next.time = solution.time;
    if (between_.state) next.pairing = between_.state->pairing;
    next.jumps = last_.jumps;
    if (solution.result.jumped) next.jumps.push_back(next.time);
    solution.jumps = next.jumps;
    assign(next.u, solution.result.u);
    next.points = step_.surfaces.states();
    next.greatest_load = std::max(last_.greatest_load, largest(step_.applied()));
    solution.velocity = next.velocity;
    Access::ageing(solution) = std::ranges::any_of(model_.zones, &ContactZone::ages);
    next.energy.strain += strain_energy(step_, solution.result, internal, next.energy.kinetic);
    next.energy.potential =
        compliance_energy(step_, std::span(contact_).first(step_.contact.size())) +
        law_energy(step_, sites_, next.u);
    if (between_.state)
      next.energy.potential += compliance_energy(step_, between_.state->couplings);
    add_step_energies(step_, contact_, last_, next);
    next.energy.dissipated += between_.dissipated;
    solution.energy = next.energy;
    if (medium_.components > 1) StepWarnings(step_, contact_, between_, last_).add_warnings(trial);
    for (const ValueLaw& law : step_.model.laws) {
      if (law.on_gradient == nullptr) continue;
      std::string warning = projection_warning(medium_, law.cells, solution.result.u);
      if (!warning.empty()) solution.warnings.push_back(std::move(warning));
    }
    return trial;
  }

 private:
  void read_contact(const Result& result) {
    std::vector<PointOrigin> origins;
    for (const ContactSite& site : step_.contact) {
      contact_.push_back(contact_result(site, step_.geometry, sites_, result));
      origins.push_back({site.face == 0, site.point.beside, site.point.off_chord.norm(),
                         site.normal_site >= 0 && result.active[site.normal_site]});
    }
    if (step_.interfaces) between_ = step_.interfaces->read(result);
    between_.zones.resize(model_.zones.size());
    contact_.insert(contact_.end(), between_.points.begin(), between_.points.end());
    origins.insert(origins.end(), between_.origins.begin(), between_.origins.end());
    for (int zone = 0; zone < count(model_.zones); ++zone)
      GaussPressures(step_, contact_, zone).correct();
    NodalPressures(step_, origins, contact_).correct();
  }

  /// A point's further faces follow its first, if they touch.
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
      if (count(solution.contact) == before) solution.contact.push_back(contact_[nearest]);
    }
    // The zones of the two kinds take turns as they were added.
    std::vector<ContactPoint> alone = std::exchange(solution.contact, {});
    alone.insert(alone.end(), contact_.begin() + count(step_.contact), contact_.end());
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
      zone.max_pressure = std::max(zone.max_pressure, point.pressure);
    }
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
  Vector add_reactions(const Vector& internal, const Motion& motion, Solution& solution) const {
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
          external[node * m + a] += reaction;
        }
      }
    }
    return external;
  }

  Step& step_;
  const ModelData& model_;
  const Medium& medium_;
  const Sites& sites_;
  const History& last_;
  std::vector<ContactPoint>
      contact_;  ///< For each of the step's contact sites, and then `between_.points`.
  InterfaceResult between_;
};

}  // namespace vhi::detail
