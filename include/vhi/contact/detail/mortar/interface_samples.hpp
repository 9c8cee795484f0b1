#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "vhi/contact/detail/mortar/coupling_sites.hpp"

namespace vhi::detail {

/// Visits the quadrature points of one zone's overlaps. `results` go with its couplings.
inline void sample_interface(const InterfaceInput& input, const ZonePairing& zone,
                             std::span<const ContactPoint> results, const Vector& u,
                             FunctionRef<void(const InterfaceSample&)> visit) {
  const Surfaces& surfaces = zone.surfaces();
  const AnySpace& space = *surfaces.space;
  const Contact& contact = input.zones[zone.zone].contact;
  const OverlapSearch search(surfaces, zone.displacement);
  for (int b = 0; b < count(zone.blocks); ++b) {
    const MortarBlock& block = zone.blocks[b];
    const std::vector<int>& sources = zone.sources[b];
    if (std::ranges::count(sources, -1) > 0) continue;
    const Tile& tile = surfaces.tiles[block.tile];
    const int on = tile.on && surfaces.sheets[block.sheet].against ? 0 : 1;
    const double sign = on == 0 ? 1 : -1;
    const bool meshed = !contact.tied && !replaced_distance(zone, zone.couplings[sources[0]]);
    const OverlapSearch::View view =
        search.view(block.tile, pairing_reach(contact), input.zones[zone.zone].least_reach);
    for (const auto& layer : layers_of(search, view)) {
      for (const Overlap* overlap : layer) {
        if (search.tile(overlap->other).sheet != block.sheet) continue;
        const std::array facets{tile.facet, search.tile(overlap->other).facet};
        std::array patches{Patch(space, facets[0]), Patch(space, facets[1])};
        search.integrate(view, *overlap, [&](const Meeting& meeting, double measure) {
          std::array<std::span<const double>, 2> shapes;
          ContactPoint point{.zone = zone.zone, .position = meeting.place, .weight = measure};
          for (int k = 0; k < 2; ++k) {
            shapes[k] = patches[k]
                            .sketch(overlap->panels[k]->chart, meeting.at[k][0], meeting.at[k][1])
                            .shapes;
            for (int i = 0; i < count(shapes[k]); ++i)
              point.displacement +=
                  (k == 0 ? sign : -sign) * shapes[k][i] *
                  TracePoint{.nodes = {patches[k].nodes[i]}}.value(u, space.mesh().dimension());
          }
          // The jump between the nodes is the true one, and not that of their interpolant.
          Point excess = point.displacement;
          double gap = 0;
          for (int i = 0; i < count(sources); ++i) {
            const ContactPoint& result = results[sources[i]];
            excess -= shapes[0][i] * result.displacement;
            gap += shapes[0][i] * (result.normal.dot(result.displacement) - result.penetration);
            point.normal += shapes[0][i] * result.normal;
            point.slip += shapes[0][i] * result.slip;
            point.pressure += shapes[0][i] * result.pressure;
            point.friction += shapes[0][i] * result.friction;
          }
          point.normal /= point.normal.norm();
          point.penetration = point.normal.dot(point.displacement) -
                              (meshed ? sign * point.normal.dot(meeting.way) : gap);
          point.slip += excess - excess.dot(point.normal) * point.normal;
          visit({point, {facets[on], facets[1 - on]}, {shapes[on], shapes[1 - on]}, tile.facet});
        });
      }
    }
  }
}

}  // namespace vhi::detail
