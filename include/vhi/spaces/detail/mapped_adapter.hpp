#pragma once

#include <array>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/spaces/detail/mapped_space.hpp"

namespace vhi::detail {

/// Makes some cells a `MappedSpace`. An optimiser compiles every override of a virtual function
/// that it sees, so as a template this is seen only by a program that uses those cells.
template <class Cells>
class MappedAdapter final : public MappedSpace {
 public:
  explicit MappedAdapter(Cells cells) : cells_(std::move(cells)) {}

  std::shared_ptr<AnySpace> copy() const override { return share<MappedAdapter>(*this); }
  const Mesh& mesh() const override { return cells_.mesh(); }
  int order() const override { return cells_.order(); }
  int size() const override { return cells_.size(); }
  Point position(int node) const override { return cells_.position(node); }
  std::span<const int> cell_nodes(int cell) const override { return cells_.cell_nodes(cell); }
  std::span<const int> facet_nodes(int facet) const override { return cells_.facet_nodes(facet); }
  void stiffness(int cell, const Form& form, std::span<double> matrix) const override {
    cells_.stiffness(cell, form, matrix);
  }
  void load(int cell, const VectorField& f, std::span<Point> values) const override {
    cells_.load(cell, f, values);
  }
  Polynomial polynomial(int cell, const Form& form, std::span<Point> values) const override {
    return cells_.polynomial(cell, form, values);
  }
  Place locate(int cell, const Point& x) const override { return cells_.locate(cell, x); }
  Place corner(int cell, int k) const override { return cells_.corner(cell, k); }
  Place centre(int cell) const override { return cells_.centre(cell); }
  double outside(int cell, const Place& place) const override {
    return cells_.outside(cell, place);
  }
  Point interpolate(int cell, const Place& place, std::span<const Point> values) const override {
    return cells_.interpolate(cell, place, values);
  }
  std::array<double, 8> corner_shapes(int cell, const Place& place) const override {
    return cells_.corner_shapes(cell, place);
  }
  void add_nodes_between(std::span<const std::array<int, 2>> edges,
                         std::vector<int>& nodes) const override {
    cells_.add_nodes_between(edges, nodes);
  }
  unsigned corners_of(int cell, int k) const override { return cells_.corners_of(cell, k); }
  bool has_centres(int cell) const override { return cells_.has_centres(cell); }
  void sample(int cell, int degree, CellSamples& samples) const override {
    cells_.sample(cell, degree, revolved, samples);
  }

  std::shared_ptr<const AnySpace> with_facet_centres(
      const std::vector<int>& facets) const override {
    const auto cells = cells_.with_facet_centres(facets);
    if (!cells) return nullptr;
    auto richer = share<MappedAdapter>(*cells);
    richer->revolved = revolved;
    return richer;
  }

 private:
  Cells cells_;
};

}  // namespace vhi::detail
