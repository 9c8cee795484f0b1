#pragma once

#include <algorithm>
#include <concepts>
#include <memory>
#include <numbers>
#include <span>
#include <utility>

#include "vhi/detail/share.hpp"
#include "vhi/spaces/space.hpp"

namespace vhi {
class Lagrange;
}

namespace vhi::detail {

class MappedSpace;

/// The length of the circle about the y axis.
inline double circle_through(const Point& x) {
  return 2 * std::numbers::pi * x.x();
}

/// A space with its type erased, so that the models are compiled once.
class AnySpace {
 public:
  virtual ~AnySpace() = default;
  virtual std::shared_ptr<AnySpace> copy() const = 0;
  virtual const Mesh& mesh() const = 0;
  virtual int order() const = 0;
  virtual int size() const = 0;
  virtual Point position(int node) const = 0;
  virtual std::span<const int> cell_nodes(int cell) const = 0;
  virtual std::span<const int> facet_nodes(int facet) const = 0;
  virtual void stiffness(int cell, const Form& form, std::span<double> matrix) const = 0;
  virtual void load(int cell, const VectorField& f, std::span<Point> values) const = 0;
  virtual Polynomial polynomial(int cell, const Form& form, std::span<Point> values) const = 0;

  /// Itself, if its cells are images of reference cells.
  virtual const MappedSpace* mapped() const { return nullptr; }

  /// The factor on all measures at a point: the circle that it sweeps, or else 1.
  double girth(const Point& x) const { return revolved ? circle_through(x) : 1; }

  /// The mesh is a section through a body of revolution about the y axis. The members above know
  /// nothing of that.
  bool revolved = false;
};

template <DiscreteSpace Space>
class SpaceAdapter final : public AnySpace {
 public:
  explicit SpaceAdapter(Space space) : space_(std::move(space)) {}
  std::shared_ptr<AnySpace> copy() const override { return share<SpaceAdapter>(*this); }
  const Mesh& mesh() const override { return space_.mesh(); }
  int order() const override { return space_.order(); }
  int size() const override { return space_.size(); }
  Point position(int node) const override { return space_.position(node); }
  std::span<const int> cell_nodes(int cell) const override { return space_.cell_nodes(cell); }
  std::span<const int> facet_nodes(int facet) const override { return space_.facet_nodes(facet); }
  void stiffness(int cell, const Form& form, std::span<double> matrix) const override {
    space_.stiffness(cell, form, matrix);
  }
  void load(int cell, const VectorField& f, std::span<Point> values) const override {
    space_.load(cell, f, values);
  }
  Polynomial polynomial(int cell, const Form& form, std::span<Point> values) const override {
    return space_.polynomial(cell, form, values);
  }

 private:
  Space space_;
};

template <std::same_as<Lagrange> Space>
std::shared_ptr<const AnySpace> erase_mapped_space(const Space& space);

template <DiscreteSpace Space>
std::shared_ptr<const AnySpace> erase_space(const Space& space) {
  if constexpr (std::same_as<Space, Lagrange>) {
    return erase_mapped_space(space);
  } else {
    return share<const SpaceAdapter<Space>>(space);
  }
}

/// In a body of revolution, a node with no greater radius lies on the axis. Files round.
inline double axis_tolerance(const Mesh& mesh) {
  double greatest = 0;
  for (int f = 0; f < mesh.boundary_facet_count(); ++f)
    greatest = std::max(greatest, mesh.point(mesh.facet(f)[0]).x());
  return 1e-8 * greatest;
}

}  // namespace vhi::detail
