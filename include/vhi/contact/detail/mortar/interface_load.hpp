#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "vhi/contact/detail/mortar/coupling_sites.hpp"

namespace vhi::detail {

/// The conditions of a zone with a counterpart that carry force in a result.
struct InterfaceLoad {
  static constexpr double idle = 1e-6;  ///< A smaller share of a quantity counts as none.

  /// `made` and `read` go with the zone's couplings.
  InterfaceLoad(const ZonePairing& zone, std::span<const CouplingSites> made,
                std::span<const ContactPoint> read)
      : pairing(zone), sites(made), results(read) {
    for (const Surfaces::Sheet& sheet : pairing.surfaces().sheets)
      modulus = std::min(modulus, std::exp(sheet.log_modulus));
    for (const ContactPoint& point : results) peak = std::max(peak, std::abs(point.pressure));
    for (int k = 0; k < count(results) && peak > idle * idle * modulus; ++k) {
      if (std::abs(results[k].pressure) <= idle * peak) continue;
      loaded.push_back(k);
      area += results[k].weight;
      force += results[k].weight * std::abs(results[k].pressure);
    }
  }

  /// As in `ZoneLoad`.
  double false_slip(const InterfaceInput& input) const {
    if (!input.zones[pairing.zone].contact.friction || loaded.empty()) return 0;
    double approach = infinity;
    double spread = 0;
    for (const int k : loaded) {
      const Coupling& coupling = pairing.couplings[k];
      approach = std::min(approach, sites[k].gap - coupling.normal.dot(sites[k].origin));
      if (coupling.curved)
        spread = std::max(spread, (coupling.normal - results[loaded[0]].normal).norm() / 2);
    }
    return approach * spread * modulus *
           (input.space->mesh().dimension() == 3 || input.space->revolved ? std::sqrt(area) : 1) /
           force;
  }

  const ZonePairing& pairing;
  std::span<const CouplingSites> sites;
  std::span<const ContactPoint> results;
  std::vector<int> loaded;
  double peak = 0;
  double area = 0;
  double force = 0;
  double modulus = infinity;
};

}  // namespace vhi::detail
