#pragma once

#include <algorithm>
#include <vector>

#include "vhi/diagnostics/detail/audit/step_audit.hpp"
#include "vhi/models/detail/physics/step.hpp"
#include "vhi/models/detail/stepping/history.hpp"

namespace vhi::detail {

/// Whether only the loads and the supports do work, so that the energy must account for it.
inline bool has_fixed_laws(const ModelData& model) {
  for (const ContactZone& zone : model.zones) {
    const Contact& contact = zone.contact;
    if (contact.obstacle || contact.clearance || zone.ages() || !zone.has_uniform_normal_law())
      return false;
  }
  return model.laws.empty();
}

/// Gives a converged trial its audit, and rejects it if that fails.
inline void audit_step(const Step& step, const History& last, Trial& trial) {
  constexpr double least_accuracy = 1e-8;
  constexpr double residuals = 100;  // in the error, at most
  const ModelData& model = step.model;
  Solution& solution = trial.solution;
  Result& result = solution.result;
  if (model.zones.empty() || !result.converged()) return;
  double modulus = 0;
  for (const ContactZone& zone : model.zones) {
    if (zone.facets.empty()) modulus = std::max(modulus, model.medium->form(0).modulus);
    for (const int f : zone.facets)
      modulus = std::max(modulus, model.medium->form(model.mesh().facet_cell(f)).modulus);
  }
  const auto discretisation = step.discretisation();
  const Evidence evidence{
      model.space(), discretisation->bodies,
      model.zones,   solution.contact,
      result.u,      last.u,
      solution.time, std::max(least_accuracy, residuals * result.residual.max()),
      modulus};
  StepAudit audit(evidence);
  audit.check_zones(step.interfaces ? step.interfaces->audit : nullptr);

  const History& next = trial.history;
  Vector with_inertia;
  if (next.rate.size() > 0) with_inertia = next.external;
  for (int i = 0; i < with_inertia.size(); ++i) with_inertia[i] -= next.force(i);
  std::vector<int> with_laws;
  for (const ValueLaw& law : model.laws) {
    for (int k = 0; k < law.cells.size(); ++k)
      with_laws.push_back(model.mesh().cell(law.cells[k])[0]);
  }
  audit.check_balance(with_inertia.size() > 0 ? with_inertia : next.external, with_laws);
  // The first step may begin with an interference or a law that is stressed at rest.
  if (!step.stage.timed() && !result.jumped && last.external.size() > 0 && has_fixed_laws(model))
    audit.check_work({last.external, last.energy}, {next.external, next.energy});

  solution.audit = audit.audit();
  if (solution.audit.passed() || model.provisional) return;
  result.status = Status::rejected;
  result.message = audit.message();
}

}  // namespace vhi::detail
