#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "vhi/contact/detail/contact_sites.hpp"
#include "vhi/core/detail/problem_data.hpp"
#include "vhi/core/problem.hpp"
#include "vhi/models/detail/model_data.hpp"
#include "vhi/models/detail/rotation_holds.hpp"

namespace vhi::detail {

/// One load step of a model: its data, and the sites of its present linearisation.
class Step {
 public:
  Step(const ModelData& of, Stage at)
      : model(of),
        stage(std::move(at)),
        prescribed(prescribe(*model.medium, model.supports, stage.time)),
        geometry(model.space(), model.zones, prescribed, stage) {}

  /// The sites that every linearisation has, in the same order.
  Sites lasting_sites() {
    Sites sites;
    contact.clear();
    held_entries.clear();
    ContactSites(geometry, prescribed, sites, contact).add_first_faces();
    first_law_site = {sites.size()};
    for (const ValueLaw& law : model.laws) {
      add_value_law(law, count(first_law_site), *model.medium, prescribed, stage.time, sites,
                    held_entries);
      first_law_site.push_back(sites.size());
    }
    add_rotation_holds(*model.medium, model.unturned, prescribed, count(first_law_site), sites);
    lasting_count = sites.size();
    lasting_rows = sites.rows();
    return sites;
  }

  /// With all faces.
  Sites all_sites() {
    Sites sites = lasting_sites();
    ContactSites(geometry, prescribed, sites, contact).add_further_faces();
    return sites;
  }

  const Vector& applied() {
    if (applied_.size() == 0) applied_ = applied_forces(*model.medium, model.loads, stage.time);
    return applied_;
  }

  std::shared_ptr<const Discretisation> discretisation() const {
    return model.discretisation.get(model.medium, prescribed.fixed);
  }

  Problem problem(Sites sites) {
    const auto discrete = discretisation();
    auto [op, load] = make_operator(discrete, prescribed.values);
    Vector free;
    assign(free, applied());
    for (int i = 0; i < free.size(); ++i) {
      if (prescribed.fixed[i] != 0) free[i] = 0;
    }
    add_scaled(load, 1, free);
    const bool lifted = largest(prescribed.values) > 0;
    return Access::make<Problem>(ProblemData{std::move(op),
                                             std::move(load),
                                             discrete->structure,
                                             std::move(sites),
                                             {},
                                             lifted ? std::move(free) : Vector()});
  }

  const ModelData& model;
  Stage stage;
  Prescribed prescribed;
  ContactGeometry geometry;
  std::vector<ContactSite> contact;
  std::vector<HeldEntry> held_entries;
  std::vector<int> first_law_site;  ///< For each value law, and one past the last.
  int lasting_count = 0;
  int lasting_rows = 0;

 private:
  Vector applied_;
};

}  // namespace vhi::detail
