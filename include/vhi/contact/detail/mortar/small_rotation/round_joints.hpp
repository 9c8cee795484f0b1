#pragma once

#include <array>
#include <cmath>
#include <map>
#include <vector>

#include "vhi/contact/detail/mortar/mortar_block.hpp"
#include "vhi/core/detail/null_space.hpp"
#include "vhi/core/detail/tensors.hpp"

namespace vhi::detail {

/// Round surfaces that enclose each other, as a shaft and its hub do.
///
/// Spinning leaves such a surface where it is, so it must not change the pairing. A linear rotation
/// by φ would swell it by φ²/2, which can rival an interference.
class RoundJoints {
 public:
  RoundJoints() = default;

  /// From the blocks of the undisplaced surfaces.
  RoundJoints(const Surfaces& surfaces, const std::vector<MortarBlock>& blocks) {
    std::map<std::array<int, 2>, std::vector<const MortarBlock*>> pairs;
    for (const MortarBlock& block : blocks) {
      const Tile& tile = surfaces.tiles[block.tile];
      if (tile.turn > 0 && block.distance < tile.size && tile.sheet != block.sheet &&
          !surfaces.space->revolved)
        pairs[{tile.sheet, block.sheet}].push_back(&block);
    }
    for (const auto& [sheets, members] : pairs) add(surfaces, sheets, members);
  }

  /// A displacement without their spins.
  Vector unspun(const Surfaces& surfaces, Vector u) const {
    const int d = surfaces.space->mesh().dimension();
    for (const Joint& joint : joints_) {
      const auto value = [&](int node) { return TracePoint{.nodes = {node}}.value(u, d); };
      const auto swing = [&](int node) {
        return cross(joint.axis, surfaces.space->position(node) - joint.centre);
      };
      Point mean = Point::Zero();
      for (const int node : joint.nodes) mean += swing(node) / count(joint.nodes);
      double moment = 0;
      double inertia = 0;
      for (const int node : joint.nodes) {
        moment += (swing(node) - mean).dot(value(node));
        inertia += (swing(node) - mean).dot(swing(node));
      }
      for (const int node : joint.nodes) {
        for (int a = 0; a < d; ++a) u[node * d + a] -= moment / inertia * swing(node)[a];
      }
    }
    return u;
  }

  /// The axes about which a sheet may spin against another, each with a point.
  std::vector<std::array<Point, 2>> axes_of(std::array<int, 2> sheets) const {
    std::vector<std::array<Point, 2>> axes;
    for (const Joint& joint : joints_) {
      if (joint.sheets == sheets) axes.push_back({joint.centre, joint.axis});
    }
    return axes;
  }

 private:
  /// The normals of a surface that encloses another sum to less than this share of its area.
  static constexpr double enclosing = 0.3;
  /// Spinning a round one moves it along its normal by less than this share, squared.
  static constexpr double roundness = 5e-3;

  struct Joint {
    Point centre;
    Point axis;
    std::vector<int> nodes;
    std::array<int, 2> sheets;  ///< That of the nodes, and the other.
  };

  void add(const Surfaces& surfaces, std::array<int, 2> sheets,
           const std::vector<const MortarBlock*>& blocks) {
    double area = 0;
    Point centre = Point::Zero();
    Point facing = Point::Zero();
    for (const MortarBlock* block : blocks) {
      area += block->area;
      centre += block->area * surfaces.tiles[block->tile].centre;
      facing += block->area * surfaces.tiles[block->tile].normal;
    }
    if (!(facing.norm() < enclosing * area)) return;
    centre /= area;
    Matrix lift = Matrix::Zero(3, 3);
    double squares = 0;
    for (const MortarBlock* block : blocks) {
      const Tile& tile = surfaces.tiles[block->tile];
      const Point moment = cross(tile.centre - centre, tile.normal);
      for (int e = 0; e < 9; ++e) lift(e) += block->area * moment[e % 3] * moment[e / 3];
      squares += block->area * std::pow((tile.centre - centre).dot(tile.normal), 2);
    }
    if (surfaces.space->mesh().dimension() == 2) lift(0, 0) = lift(1, 1) = squares;
    const Matrix axes = null_space(lift, roundness * squares);
    for (const int sheet : sheets) {
      std::vector<int> nodes;
      for (const Tile& tile : surfaces.tiles) {
        if (tile.sheet == sheet) nodes.insert(nodes.end(), tile.nodes.begin(), tile.nodes.end());
      }
      sort_unique(nodes);
      for (int j = 0; j < axes.cols(); ++j)
        joints_.push_back({centre,
                           {axes(0, j), axes(1, j), axes(2, j)},
                           nodes,
                           {sheet, sheets[0] + sheets[1] - sheet}});
    }
  }

  std::vector<Joint> joints_;
};

}  // namespace vhi::detail
