#pragma once

#include <span>

#include "vhi/spaces/detail/rule.hpp"
#include "vhi/spaces/space.hpp"

namespace vhi {

/// Continuous, piecewise linear finite elements on triangles or tetrahedra.
class P1 {
 public:
  explicit P1(Mesh mesh);

  const Mesh& mesh() const { return mesh_; }
  int order() const { return 1; }
  int size() const { return mesh_.node_count(); }
  const Point& position(int node) const { return mesh_.point(node); }
  std::span<const int> cell_nodes(int cell) const { return mesh_.cell(cell); }
  std::span<const int> facet_nodes(int facet) const { return mesh_.facet(facet); }

  void stiffness(int cell, const Form& form, std::span<double> matrix) const;

  void load(int cell, const VectorField& f, std::span<Point> values) const;

  Polynomial polynomial(int cell, const Form& /*form*/, std::span<const Point> values) const;

 private:
  Mesh mesh_;
  detail::Rule rule_;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/spaces/detail/p1_impl.hpp"
#endif
