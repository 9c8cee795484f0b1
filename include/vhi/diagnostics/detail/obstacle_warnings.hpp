#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "vhi/contact/detail/obstacle/face_search.hpp"
#include "vhi/contact/detail/obstacle/obstacle_motion.hpp"
#include "vhi/contact/detail/obstacle/zone_load.hpp"
#include "vhi/diagnostics/detail/warning.hpp"
#include "vhi/mesh/detail/chords.hpp"

namespace vhi::detail {

/// Whether the obstacle lies behind a facet, in the volume that the facet has swept.
inline bool swept_over(const ZoneLoad& load, int f, const DisplacedFacet& facet, double size) {
  const Mesh& mesh = load.geometry.mesh;
  const Point normal = mesh.facet_normal(f);
  const Point rest = mesh.point(mesh.facet(f)[0]);
  const Pose& pose = load.obstacle()->pose;
  const double advance = normal.dot(pose.local(facet.corners[0]) - rest);
  if (pose.angle != 0 || advance <= ZoneLoad::idle * size) return false;
  const Point centre = facet.corners[0] + mesh.facet_centre(f) - rest;
  const auto hit = load.obstacle()->descend(centre - advance / 2 * normal, ZoneLoad::idle * size);
  if (!hit) return false;
  const double depth = normal.dot(centre - hit->point);
  return depth > advance / 4 && depth < advance &&
         (hit->point + depth * normal - centre).norm() < size / 2;
}

/// `chords` are made when they are first needed.
inline Warning missed_in(const ZoneLoad& load, int f, const DisplacedFacet& facet,
                         std::optional<Chords>& chords) {
  const Mesh& mesh = load.geometry.mesh;
  const Point x = facet.at(deepest_point(*load.obstacle(), facet.corners));
  const double size = facet_size(mesh, f);
  if (!load.obstacle()->holds(x)) {
    if (!swept_over(load, f, facet, size)) return {};
    return {"obstacle_passed_through",
            text("a part of the obstacle of \"", load.zone().name,
                 "\" has passed between the nodes near ", describe(x),
                 " and lies in the body; refine the mesh there"),
            load.index};
  }
  // In a hole, the chord cuts into an obstacle that the curve does not touch.
  if (!chords) chords.emplace(mesh, load.zone().contact.corner_angle);
  std::array<double, 4> centre{};
  centre.fill(1.0 / count(mesh.facet(f)));
  const double depth = depth_at(*load.obstacle(), x, mesh.facet_normal(f), size) +
                       std::min(0.0, chords->offset(f, centre, false).dot(mesh.facet_normal(f)));
  // The pressure that it would take, in series with the cell.
  const double t = size / load.modulus;
  const double pressure =
      (depth -
       load.zone().normal_law(mesh.facet_centre(f), load.geometry.stage.time).prox(depth, t)) /
      t;
  if (!(pressure > load.peak / 2 + ZoneLoad::idle * load.modulus)) return {};
  return {"obstacle_between_nodes",
          text("the obstacle of \"", load.zone().name,
               "\" reaches into the body between its nodes, near ", describe(x),
               ", and carries no force there; refine the mesh there, or let it adapt"),
          load.index};
}

/// The obstacle reaches into a facet whose points do not feel it.
inline Warning missed_obstacle(const ZoneLoad& load, const Vector& u) {
  const Mesh& mesh = load.geometry.mesh;
  if (load.zone().contact.wear || !load.geometry.curved_or_cornered(load.index)) return {};
  std::vector<int> held;
  for (const int k : load.loaded) {
    const TracePoint& point = load.sites[k].point;
    held.insert(held.end(), point.nodes.begin(), point.nodes.begin() + point.size);
  }
  sort_unique(held);
  std::optional<Chords> chords;
  for (const int f : load.zone().facets) {
    if (std::ranges::any_of(load.geometry.space.facet_nodes(f),
                            [&](int node) { return std::ranges::binary_search(held, node); }))
      continue;
    for (int triangle = 0; triangle <= count(mesh.facet(f)) - mesh.dimension(); ++triangle) {
      Warning warning = missed_in(load, f, DisplacedFacet(mesh, f, u, triangle), chords);
      if (!warning.code.empty()) return warning;
    }
  }
  return {};
}

/// A function of t tells how the surface advances, but not how it slides.
inline Warning unknown_sliding(const ZoneLoad& load) {
  if (!(load.zone().contact.friction || load.zone().contact.wear) || load.loaded.empty()) return {};
  double low = infinity;
  double high = -infinity;
  for (int k = std::max(0, load.loaded.front() - 1);
       k <= std::min(count(load.sites) - 1, load.loaded.back() + 1); ++k) {
    if (load.contact[k].zone != load.index ||
        load.contact[k].penetration < -load.sites[k].point.spacing)
      continue;
    const double advance =
        surface_advance(load.geometry, load.contact[k], load.sites[k].point.spacing);
    low = std::min(low, std::isnan(advance) ? -infinity : advance);
    high = std::max(high, advance);
  }
  if (low > high || high - low <= ZoneLoad::idle * high + 1e-12 * load.obstacle()->size)
    return {};  // it only swells
  return {"unknown_sliding",
          text("the obstacle of \"", load.zone().name, "\" changes with t, but ",
               load.zone().contact.friction ? "friction" : "the wear",
               " does not know how it slides; give its shape without "
               "t, and its motion by move and turn"),
          load.index};
}

}  // namespace vhi::detail
