#pragma once

#include <array>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "vhi/core/detail/compensated.hpp"
#include "vhi/core/detail/vectors.hpp"
#include "vhi/spaces/detail/any_space.hpp"

namespace vhi::detail {

/// Component a of mode k at a point: the translations come first, then the rotations.
inline double rigid_mode(int components, int k, int a, const Point& x) {
  if (k < components) return k == a ? 1 : 0;
  const int axis = components == 2 ? 2 : k - 3;
  return a == axis ? 0 : a == (axis + 1) % 3 ? -x[(axis + 2) % 3] : x[(axis + 1) % 3];
}

/// forces = matrix × values, for one cell.
inline void multiply_cell(std::span<const double> matrix, std::span<const double> values,
                          std::vector<double>& forces) {
  const int n = count(values);
  forces.assign(n, 0.0);
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) forces[i] += matrix[j * n + i] * values[j];
  }
}

/// The motions of one cell that strain nothing. In a slender body they are nearly all of u, and a
/// rounded stiffness must not see them.
class RigidCell {
 public:
  RigidCell() = default;
  /// The space must outlive it.
  RigidCell(const AnySpace& space, int cell, int components)
      : nodes_(space.cell_nodes(cell)), components_(components), revolved_(space.revolved) {
    const int modes = components * (components + 1) / 2;
    std::vector<double> mode(size());
    const Point origin = space.position(nodes_[0]);
    for (int k = 0; k < modes; ++k) {
      if (!is_rigid(k)) continue;
      for (int i = 0; i < count(nodes_); ++i) {
        const Point arm = space.position(nodes_[i]) - origin;
        for (int a = 0; a < components; ++a)
          mode[i * components + a] = rigid_mode(components, k, a, arm);
      }
      remove_modes(mode);
      remove_modes(mode);  // a needle's twist is mostly cancelled the first time
      const double length =
          std::sqrt(std::inner_product(mode.begin(), mode.end(), mode.begin(), 0.0));
      for (const double entry : mode) modes_.push_back(entry / length);
    }
  }

  /// The cell's values of u, less their rigid motion. What cancels leaves no rounding error.
  void deformation(const Vector& u, std::vector<double>& values) const {
    const int n = size();
    const auto own = [&](int e) {
      return u[nodes_[e / components_] * components_ + e % components_];
    };
    // The modes are rounded, so the first node's translation is taken off by itself.
    const auto shift = [&](int e) { return is_rigid(e % components_) ? own(e % components_) : 0; };
    values.resize(n);
    for (int e = 0; e < n; ++e) values[e] = own(e) - shift(e);
    std::array<double, most_modes> parts{};
    for (int k = 0; k < mode_count(); ++k) parts[k] = part_of(k, values);
    for (int e = 0; e < n; ++e) {
      CompensatedSum sum;
      sum.add(1, own(e));
      sum.add(-1, shift(e));
      for (int k = 0; k < mode_count(); ++k) sum.add(-parts[k], modes_[k * n + e]);
      values[e] = sum.total();
    }
  }

  /// Adds the cell's forces to the body's, less their resultant force and moment.
  void add_balanced(std::vector<double>& forces, Vector& total) const {
    remove_modes(forces);
    for (int i = 0; i < count(nodes_); ++i) {
      for (int a = 0; a < components_; ++a)
        total[nodes_[i] * components_ + a] += forces[i * components_ + a];
    }
  }

 private:
  static constexpr int most_modes = 6;

  int size() const { return count(nodes_) * components_; }

  /// In a body of revolution only y is free of hoop strain.
  bool is_rigid(int mode) const { return !revolved_ || mode == 1; }

  int mode_count() const { return count(modes_) / size(); }

  double part_of(int mode, const std::vector<double>& values) const {
    return std::inner_product(values.begin(), values.end(), &modes_[mode * size()], 0.0);
  }

  void remove_modes(std::vector<double>& values) const {
    for (int k = 0; k < mode_count(); ++k) {
      const double part = part_of(k, values);
      for (int e = 0; e < size(); ++e) values[e] -= part * modes_[k * size() + e];
    }
  }

  std::span<const int> nodes_;
  int components_ = 1;
  bool revolved_ = false;
  std::vector<double> modes_;  ///< Orthonormal, one after the other.
};

}  // namespace vhi::detail
