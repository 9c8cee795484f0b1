#pragma once

#include <memory>
#include <span>
#include <utility>

#include "vhi/spaces/space.hpp"

namespace vhi::detail {

/// A space with its type erased, so that the models are compiled once.
class AnySpace {
 public:
  virtual ~AnySpace() = default;
  virtual const Mesh& mesh() const = 0;
  virtual int order() const = 0;
  virtual int size() const = 0;
  virtual Point position(int node) const = 0;
  virtual std::span<const int> cell_nodes(int cell) const = 0;
  virtual std::span<const int> facet_nodes(int facet) const = 0;
  virtual void stiffness(int cell, const Form& form, std::span<double> matrix) const = 0;
  virtual void load(int cell, const VectorField& f, std::span<Point> values) const = 0;
  virtual Polynomial polynomial(int cell, const Form& form, std::span<Point> values) const = 0;
};

template <DiscreteSpace Space>
class SpaceAdapter final : public AnySpace {
 public:
  explicit SpaceAdapter(Space space) : space_(std::move(space)) {}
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

template <DiscreteSpace Space>
std::shared_ptr<const AnySpace> erase_space(const Space& space) {
  return std::make_shared<const SpaceAdapter<Space>>(space);
}

}  // namespace vhi::detail
