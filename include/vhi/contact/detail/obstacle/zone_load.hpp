#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/contact/detail/obstacle/contact_sites.hpp"

namespace vhi::detail {

/// The points of a contact zone that carry force in a result. They include those of the zones that
/// continue it.
struct ZoneLoad {
  static constexpr double idle = 1e-6;  ///< A smaller share of a quantity counts as none.

  /// `results` begin with those of `of`. `family` is as in `ContactGeometry::families`.
  ZoneLoad(const ContactGeometry& on, const std::vector<ContactSite>& of,
           const std::vector<ContactPoint>& results, int zone, const std::vector<int>& family,
           double body_modulus)
      : geometry(on), sites(of), contact(results), index(zone), first(family[zone] == zone) {
    for (const ContactPoint& point : contact) {
      if (family[point.zone] == family[zone]) peak = std::max(peak, std::abs(point.pressure));
    }
    for (int k = 0; k < count(contact); ++k) {
      if (family[contact[k].zone] != family[zone]) continue;
      ++points;
      if (std::abs(contact[k].pressure) > idle * peak) loaded.push_back(k);
    }
    if (points > 0) modulus = body_modulus;
    if (peak <= idle * idle * modulus) loaded.clear();
  }

  const ContactZone& zone() const { return geometry.zones[index]; }
  const LevelSet* obstacle() const { return geometry.obstacle(index); }

  /// On a curved obstacle, an approach from afar looks like slip to all points but the first.
  /// Returns that false slip over the elastic indentation, for a zone that was open before the
  /// step.
  double false_slip() const {
    if (obstacle() == nullptr || !zone().contact.friction || loaded.empty()) return 0;
    double approach = infinity;
    double spread = 0;
    double force = 0;
    double area = 0;
    for (const int k : loaded) {
      const ContactPoint& point = contact[k];
      const ContactGeometry::Touch& touch = geometry.touches[sites[k].touch];
      approach = std::min(approach,
                          point.normal.dot(point.displacement - touch.origin) - point.penetration);
      if (!touch.faces[sites[k].face].flat())
        spread = std::max(spread, (point.normal - contact[loaded[0]].normal).norm() / 2);
      force += point.weight * std::abs(point.pressure);
      area += point.weight;
    }
    return approach * spread * modulus *
           (geometry.dimension == 3 || geometry.space.revolved ? std::sqrt(area) : 1) / force;
  }

  const ContactGeometry& geometry;
  const std::vector<ContactSite>& sites;
  const std::vector<ContactPoint>& contact;
  int index;
  bool first;  ///< Of its family.
  std::vector<int> loaded;
  int points = 0;
  double peak = 0;
  double modulus = 1;
};

}  // namespace vhi::detail
