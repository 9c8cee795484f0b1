#pragma once

#include <algorithm>
#include <vector>

#include "vhi/core/detail/vectors.hpp"
#include "vhi/models/detail/physics/step.hpp"

namespace vhi::detail {

/// Gauss points outnumber the nodes, so on a rigid plane many pressures have the same nodal forces,
/// and a solver returns any. This takes the least in L²: the projection on the shape functions.
class GaussPressures {
 public:
  GaussPressures(const Step& step, std::vector<ContactPoint>& contact, int zone)
      : step_(step), contact_(contact), laws_(step.model.zones[zone].contact) {
    // Other laws tie the pressure to the displacement, or something else to the pressure.
    if (laws_.quadrature != Quadrature::gauss || laws_.compliance || laws_.friction ||
        laws_.cohesive || laws_.wear)
      return;
    std::vector<int> numbers(step.model.space().size(), -1);
    for (int k = 0; k < count(step.contact); ++k) {
      if (contact[k].zone != zone || !touches(contact[k])) continue;
      const TracePoint& trace = step.contact[k].point;
      rows_.push_back(k);
      for (int i = 0; i < trace.size; ++i) {
        if (numbers[trace.nodes[i]] < 0) numbers[trace.nodes[i]] = size_++;
        nodes_.push_back(numbers[trace.nodes[i]]);
      }
    }
  }

  /// Leaves the pressures alone unless the new ones are a solution too.
  void correct() {
    constexpr double parallel = 1 - 1e-14;
    if (rows_.empty()) return;
    Vector pressures(count(rows_));
    for (int r = 0; r < count(rows_); ++r) {
      const ContactPoint& point = contact_[rows_[r]];
      if (point.normal.dot(contact_[rows_[0]].normal) < parallel || !(point.weight > 0)) return;
      pressures[r] = point.pressure;
    }
    if (!project(pressures)) return;
    if (!laws_.bilateral &&
        *std::min_element(pressures.data(), pressures.data() + pressures.size()) < 0)
      return;
    for (int r = 0; r < count(rows_); ++r) {
      ContactPoint& point = contact_[rows_[r]];
      point.pressure = pressures[r];
      if (point.pressure > 0) point.state = ContactState::slip;
    }
  }

 private:
  /// A point may rest on the limit and have been given no force.
  bool touches(const ContactPoint& point) const {
    constexpr double grazing = 1e-9;
    if (point.state != ContactState::open) return true;
    if (!laws_.gap && !laws_.obstacle) return false;
    const double limit = laws_.gap ? laws_.gap(point.position, step_.stage.time) : 0;
    return point.penetration >= limit - grazing * point.displacement.norm();
  }

  /// Visits each row with each of its nodes, that node's shape function, and the row's weight.
  void for_entries(FunctionRef<void(int, int, double, double)> visit) const {
    for (int r = 0, entry = 0; r < count(rows_); ++r) {
      const TracePoint& trace = step_.contact[rows_[r]].point;
      for (int i = 0; i < trace.size; ++i)
        visit(r, nodes_[entry++], trace.shapes[i], contact_[rows_[r]].weight);
    }
  }

  Vector forces_of(const Vector& pressures) const {
    Vector forces = zeros(size_);
    for_entries([&](int r, int node, double shape, double weight) {
      forces[node] += weight * shape * pressures[r];
    });
    return forces;
  }

  Vector at_points(const Vector& nodal) const {
    Vector values = zeros(count(rows_));
    for_entries([&](int r, int node, double shape, double /*weight*/) {
      values[r] += shape * nodal[node];
    });
    return values;
  }

  /// By conjugate gradients on the mass matrix, scaled by its diagonal. Returns whether they
  /// converge.
  bool project(Vector& pressures) const {
    constexpr int most_steps = 200;
    constexpr double squared_tolerance = 1e-26;
    Vector diagonal = zeros(size_);
    for_entries([&](int /*r*/, int node, double shape, double weight) {
      diagonal[node] += weight * shape * shape;
    });
    Vector residual = forces_of(pressures);
    pressures = zeros(count(rows_));
    Vector direction = zeros(size_);
    double first = 0;
    double last = infinity;
    for (int k = 0; k < most_steps; ++k) {
      Vector scaled = residual;
      for (int i = 0; i < size_; ++i) scaled[i] = diagonal[i] > 0 ? residual[i] / diagonal[i] : 0;
      const double squared = dot(residual, scaled);
      if (k == 0) first = squared;
      if (squared <= squared_tolerance * first) return true;
      add_scaled(scaled, squared / last, direction);
      direction = scaled;
      last = squared;
      const Vector change = at_points(direction);
      const Vector image = forces_of(change);
      const double length = squared / dot(direction, image);
      add_scaled(pressures, length, change);
      add_scaled(residual, -length, image);
    }
    return false;
  }

  const Step& step_;
  std::vector<ContactPoint>& contact_;
  const Contact& laws_;
  std::vector<int> rows_;   ///< The points that touch.
  std::vector<int> nodes_;  ///< Those of each row in turn, numbered anew.
  int size_ = 0;            ///< The number of different nodes.
};

}  // namespace vhi::detail
