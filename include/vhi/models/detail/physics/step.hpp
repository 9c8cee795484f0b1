#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/contact/detail/mortar/interfaces.hpp"
#include "vhi/contact/detail/obstacle/contact_sites.hpp"
#include "vhi/contact/detail/obstacle/linearisation.hpp"
#include "vhi/core/detail/problem_data.hpp"
#include "vhi/core/problem.hpp"
#include "vhi/core/result.hpp"
#include "vhi/models/detail/physics/model_data.hpp"
#include "vhi/models/detail/physics/model_operator.hpp"
#include "vhi/time/detail/motion.hpp"

namespace vhi::detail {

/// What time adds to a step. As with `Interfaces`, a program that solves no steps compiles none of
/// it.
struct StepInTime {
  std::function<Vector()> applied;
  std::function<void(ProblemData&)> add_terms;
  std::function<Motion(const Sites&, const Result&)> finish;  ///< As `StepTerms::finish`.
};

/// One load step of a model: its data, and the sites of its present linearisation.
class Step {
 public:
  Step(const ModelData& of, Stage at, const StepInTime* time_terms = nullptr)
      : model(of),
        stage(std::move(at)),
        in_time(time_terms),
        surfaces(stage, wearing_moduli(model)),
        prescribed(prescribe(*model.medium, model.supports, stage.time)),
        geometry(model.space(), model.zones, stage) {
    if (!model.zones.empty()) ObstacleLinearisation(geometry).linearise(prescribed);
    const auto zone = std::ranges::find_if(
        model.zones, [](const ContactZone& own) { return !!own.contact.against; });
    if (zone == model.zones.end()) return;
    const auto modulus = [this](int cell) { return model.medium->form(cell).modulus; };
    std::vector<const Region*> held;
    held.reserve(model.unturned.size() + model.laws.size());
    for (const Region& region : model.unturned) held.push_back(&region);
    for (const ValueLaw& law : model.laws) held.push_back(&law.cells);
    interfaces = Access::data(zone->contact.against)(
        {model.medium->space, model.zones, prescribed, stage, modulus, surfaces, std::move(held)});
  }
  Step(const Step&) = delete;  // its members refer to each other
  Step& operator=(const Step&) = delete;
  ~Step() = default;

  /// The sites that every linearisation has in the same order, and then those between the bodies.
  Sites lasting_sites() {
    Sites sites;
    contact.clear();
    held_entries.clear();
    ContactSites(geometry, prescribed, surfaces, sites, contact).add_first_faces();
    first_law_site = {sites.size()};
    for (const ValueLaw& law : model.laws) {
      law.add_sites(law, count(first_law_site), *model.medium, prescribed, stage.time, sites,
                    held_entries);
      first_law_site.push_back(sites.size());
    }
    if (!model.unturned.empty())
      model.add_rotation_holds(*model.medium, model.unturned, prescribed, count(first_law_site),
                               sites);
    if (interfaces) interfaces->add_holds(count(first_law_site) + 1, sites);
    end_of_holds = sites.size();
    if (interfaces) interface_sites = interfaces->add_sites(sites);
    surfaces.end_bonding();
    lasting_count = sites.size();
    lasting_rows = sites.rows();
    return sites;
  }

  /// With all faces.
  Sites all_sites() {
    Sites sites = lasting_sites();
    ContactSites(geometry, prescribed, surfaces, sites, contact).add_further_faces();
    return sites;
  }

  /// The nodal forces of the loads, which are integrated when first needed.
  const Vector& applied() const {
    if (applied_.size() > 0) return applied_;
    applied_ = in_time != nullptr
                   ? in_time->applied()
                   : applied_forces(*model.medium, model.loads, model.laws, stage.time);
    if (stage.least_load > 0 && largest(applied_) <= stage.least_load) applied_.setZero();
    return applied_;
  }

  std::shared_ptr<const Discretisation> discretisation() const {
    return model.discretisation.get(model.medium, prescribed.fixed);
  }

  Problem problem(Sites sites) const {
    const auto discrete = discretisation();
    auto [op, load] = make_operator(discrete, prescribed.values);
    Vector free;
    assign(free, applied());
    for (int i = 0; i < free.size(); ++i) {
      if (prescribed.fixed[i] != 0) free[i] = 0;
    }
    add_scaled(load, 1, free);
    const bool lifted = largest(prescribed.values) > 0;
    ProblemData data{.op = std::move(op),
                     .load = std::move(load),
                     .structure = discrete->structure,
                     .sites = std::move(sites),
                     .applied_load = lifted ? std::move(free) : Vector(),
                     .prescribed = {discrete, &discrete->fixed}};
    if (in_time != nullptr) in_time->add_terms(data);
    return Access::make<Problem>(std::move(data));
  }

  const ModelData& model;
  Stage stage;
  const StepInTime* in_time;  ///< Null if t is only a load parameter.
  SurfaceHistory surfaces;
  Prescribed prescribed;
  ContactGeometry geometry;
  std::unique_ptr<Interfaces> interfaces;  ///< Null if no zone has a counterpart.
  std::vector<int> interface_sites;        ///< Those of the interfaces' normal laws.
  std::vector<ContactSite> contact;
  std::vector<HeldEntry> held_entries;
  std::vector<int> first_law_site;  ///< For each value law, and one past the last.
  int end_of_holds = 0;             ///< The sites from there to this one hold rotations.
  int lasting_count = 0;
  int lasting_rows = 0;

 private:
  static std::vector<double> wearing_moduli(const ModelData& model) {
    std::vector<double> moduli(model.zones.size(), 0.0);
    for (int z = 0; z < count(moduli); ++z) {
      if (!model.zones[z].contact.wear) continue;
      if (model.zones[z].facets.empty()) moduli[z] = model.medium->form(0).tensor(0, 0);
      for (const int f : model.zones[z].facets)
        moduli[z] =
            std::max(moduli[z], model.medium->form(model.mesh().facet_cell(f)).tensor(0, 0));
    }
    return moduli;
  }

  mutable Vector applied_;
};

}  // namespace vhi::detail
