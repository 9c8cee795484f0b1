#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "vhi/contact/conditions.hpp"
#include "vhi/diagnostics/detail/warning.hpp"
#include "vhi/mesh/curves.hpp"
#include "vhi/mesh/detail/chords.hpp"
#include "vhi/mesh/detail/select.hpp"

namespace vhi::detail {

/// Nothing unless refinement has split straight edges that seem to stand for a curve.
inline Warning unknown_shape_warning(const Mesh& first, const Mesh& last,
                                     const std::vector<CurvedBoundary>& curved) {
  constexpr double noticeable = 5e-4;  // of an edge: the facets then turn by a quarter of a degree
  std::vector<char> known(first.facet_count(), 0);
  for (const CurvedBoundary& boundary : curved) {
    for (const int f : select_facets(first, boundary.part)) known[f] = 1;
  }
  const Chords chords(first, Contact{}.corner_angle);
  const Topology& fine = topology_of(last);
  std::string warning;
  for (int f = 0; f < first.boundary_facet_count() && warning.empty(); ++f) {
    if (known[f] != 0) continue;
    for_facet_edges(first, {f}, [&](int a, int b) {
      if (chords.guessed_bend(f, a, b).norm() <=
          noticeable * (first.point(a) - first.point(b)).norm())
        return;
      bool whole = false;
      for (const int cell : fine.cells_at[a])
        whole = whole || std::ranges::count(fine.cells[cell], b) > 0;
      if (whole) return;
      warning = text("the boundary near ", describe(first.facet_centre(f)),
                     " looks curved, but refinement cannot know its shape. It has resolved the "
                     "corners of the first mesh, and the estimate leaves that error out; give the "
                     "curve ([[curve]], or Adaptivity::curved), or a mesh with mid-side nodes");
    });
  }
  if (warning.empty()) return {};
  return {"unknown_shape", warning};
}

}  // namespace vhi::detail
