#pragma once

#include <utility>
#include <vector>

#include "vhi/contact/detail/obstacle/zone_load.hpp"
#include "vhi/models/detail/physics/step.hpp"
#include "vhi/models/detail/results/gauss_pressures.hpp"

namespace vhi::detail {

/// Writes the step's prescribed values into a result. Its multipliers must be those of `sites`, and
/// perhaps of further ones.
inline void insert_prescribed(const Step& step, const Sites& sites, Result& result) {
  require(result.u.size() == step.model.medium->size() &&
              result.multipliers.size() >= sites.rows() && count(result.active) >= sites.size(),
          "the result does not belong to this model: it has ", result.u.size(), " unknowns and ",
          result.multipliers.size(), " multipliers");
  const std::vector<char>& fixed = step.prescribed.fixed;
  result.u = with_values(std::move(result.u), fixed, step.prescribed.values);
  if (result.remainder.size() == 0) return;
  require(result.remainder.size() == result.u.size(), "the result's remainder has ",
          result.remainder.size(), " entries for ", result.u.size(), " unknowns");
  result.remainder = with_values(std::move(result.remainder), fixed, zeros(count(fixed)));
}

/// What a result says of a step's contact.
struct ContactReading {
  ContactReading(const Step& step, const Sites& sites, const Result& result) {
    const Medium& medium = *step.model.medium;
    std::vector<PointOrigin> origins;
    for (const ContactSite& site : step.contact) {
      points.push_back(contact_result(site, step.geometry, sites, result, outcomes));
      origins.push_back({site.face == 0 && site.touch < step.geometry.lasting_touches,
                         site.point.beside, site.point.off_chord.norm(),
                         site.normal_site >= 0 && result.active[site.normal_site]});
    }
    if (step.interfaces) between = step.interfaces->read(result, outcomes);
    between.zones.resize(step.model.zones.size());
    for (const ContactPoint& point : between.points) points.push_back(point);
    for (const PointOrigin& origin : between.origins) origins.push_back(origin);
    for (int zone = 0; zone < count(step.model.zones); ++zone)
      GaussPressures(step, points, zone).correct();
    if (medium.general_cells != nullptr)
      medium.general_cells->correct_pressures(step, origins, points);
  }

  /// For each zone. They refer to this reading and to the step.
  std::vector<ZoneLoad> loads(const Step& step) const {
    const std::vector<int> family = step.geometry.families();
    std::vector<ZoneLoad> all;
    all.reserve(family.size());
    for (int z = 0; z < count(family); ++z) {
      const std::vector<int>& facets = step.model.zones[z].facets;
      const int cell = facets.empty() ? 0 : step.model.mesh().facet_cell(facets[0]);
      all.emplace_back(step.geometry, step.contact, points, z, family,
                       step.model.medium->form(cell).modulus);
    }
    return all;
  }

  /// For each of the step's contact sites, and then those of `between`.
  std::vector<ContactPoint> points;
  InterfaceResult between;
  PointOutcomes outcomes;
};

}  // namespace vhi::detail
