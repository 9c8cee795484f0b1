#pragma once

#include <utility>
#include <vector>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/core/problem.hpp"
#include "vhi/models/detail/model_data.hpp"

namespace vhi::detail {

/// The data of one load step, but for A.
struct StepData {
  Stage stage;
  Prescribed prescribed{};
  Vector applied{};
  Sites sites{};
  std::vector<ContactSite> contact{};
  std::vector<int> first_law_site{};  ///< For each value law, and one past the last.
  std::vector<ValueSite> value_sites{};
};

/// A step without its loads.
inline StepData step_sites(const ModelData& model, Stage stage) {
  StepData step{std::move(stage)};
  const double time = step.stage.time;
  step.prescribed = prescribe(*model.medium, model.supports, time);
  int producer = 0;
  for (const ContactZone& zone : model.zones)
    add_contact(zone, producer++, model.space(), step.prescribed, step.stage, step.sites,
                step.contact);
  step.first_law_site.push_back(step.sites.size());
  for (const ValueLaw& law : model.laws) {
    add_value_law(law, producer++, *model.medium, step.prescribed, time, step.sites,
                  step.value_sites);
    step.first_law_site.push_back(step.sites.size());
  }
  return step;
}

inline StepData step_data(const ModelData& model, Stage stage) {
  StepData step = step_sites(model, std::move(stage));
  step.applied = applied_forces(*model.medium, model.loads, step.stage.time);
  return step;
}

/// Moves the step's sites into the problem.
inline Problem step_problem(const ModelData& model, StepData& step) {
  const auto discretisation = model.discretisation.get(model.medium, step.prescribed.fixed);
  auto [op, load] = make_operator(discretisation, step.prescribed.values);
  Vector applied;
  assign(applied, step.applied);
  for (int i = 0; i < applied.size(); ++i) {
    if (step.prescribed.fixed[i] != 0) applied[i] = 0;
  }
  add_scaled(load, 1, applied);
  const bool lifted = largest(step.prescribed.values) > 0;
  return Access::make<Problem>(ProblemData{std::move(op),
                                           std::move(load),
                                           discretisation->structure,
                                           std::move(step.sites),
                                           {},
                                           lifted ? std::move(applied) : Vector()});
}

}  // namespace vhi::detail
