#pragma once

#include <utility>
#include <vector>

#include "vhi/mesh/curves.hpp"
#include "vhi/mesh/selection.hpp"

namespace vhi {

/// A refined mesh. It has all the old groups, and the old nodes keep their numbers.
class Refinement {
 public:
  Mesh mesh;
  std::vector<int> parent_cell;

  /// Carries nodal values over, with a node's components together. A new node gets the mean of the
  /// nodes that it was made from.
  Vector prolong(const Vector& values, int components = 1) const;

 private:
  friend struct detail::Access;

  Refinement(Mesh fine, std::vector<int> parents, detail::Lists node_parents)
      : mesh(std::move(fine)),
        parent_cell(std::move(parents)),
        node_parents_(std::move(node_parents)) {}

  detail::Lists node_parents_;
};

/// Refines the marked cells, and as many others as conformity needs. Triangles and tetrahedra are
/// bisected twice. In any other 2D mesh, polygons are split, and hanging nodes are ordinary
/// vertices. New nodes follow the mid-side nodes, and then the `curved` parts. Other 3D cells are
/// refused.
Refinement refine(const Mesh& mesh, const std::vector<int>& marked,
                  const std::vector<CurvedBoundary>& curved = {});

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/refine_impl.hpp"
#endif
