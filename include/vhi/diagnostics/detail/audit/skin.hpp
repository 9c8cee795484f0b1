#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "vhi/detail/lists.hpp"
#include "vhi/diagnostics/detail/audit/evidence.hpp"

namespace vhi::detail {

/// Some displaced boundary facets, as flat pieces between their nodes.
class Skin {
 public:
  /// A triangle, or in 2D a segment whose last corner repeats the one before.
  struct Piece {
    int facet;
    std::array<int, 3> nodes;
    std::array<Point, 3> x{};
    Point normal = Point::Zero();
    Point normal_at_rest = Point::Zero();
    double size = 0;      ///< Its longest edge.
    double turn = 0;      ///< The greatest angle to a neighbour on the same smooth surface.
    double rotation = 0;  ///< Of its normal, in radians.
    double slack = 0;     ///< How far the true surface may lie from it.

    bool has(int node) const { return nodes[0] == node || nodes[1] == node || nodes[2] == node; }
    /// How far the normal of a force on it may differ from its own. Flat faces that meet at a small
    /// angle may take the normal of either.
    double leeway() const {
      constexpr double tilt = 0.15;
      return tilt + turn + 2 * rotation;
    }
  };

  /// Facets that meet at less than the corner angle stand for a curved surface.
  Skin(const Evidence& evidence, const Vector& u, std::span<const int> facets, double corner_angle)
      : evidence_(evidence),
        u_(u),
        least_cosine_(std::cos(corner_angle * std::numbers::pi / 180) - 1e-12) {
    for (const int facet : facets) add_facet(facet);
    at_node_ = invert(count(pieces), evidence.space.size(), [&](int k) {
      return std::span<const int>(pieces[k].nodes.data(), evidence.dimension());
    });
    double curve = 0;
    for (int k = 0; k < count(pieces); ++k) {
      if (k == 0 || pieces[k].facet != pieces[k - 1].facet) curve = curve_of(pieces[k].facet);
      measure(pieces[k], curve);
    }
  }

  Point position(int node) const {
    return evidence_.space.position(node) + evidence_.at_node(u_, node);
  }
  /// The pieces round a node.
  std::span<const int> at(int node) const { return at_node_[node]; }

  /// The greatest of some member of those pieces.
  double greatest(int node, double Piece::* member) const {
    double most = 0;
    for (const int k : at(node)) most = std::max(most, pieces[k].*member);
    return most;
  }

  /// Whether a direction is a normal of the surface at a point x of some pieces: that of one of
  /// them, or at a convex corner any along which none of them rises.
  bool allows(std::span<const int> near, const Point& x, const Point& direction) const {
    bool rises = false;
    for (const int k : near) {
      const Piece& piece = pieces[k];
      if (angle_between(piece.normal, direction) <= piece.leeway()) return true;
      for (const Point& corner : piece.x) {
        const Point arm = corner - x;
        rises = rises || arm.dot(direction) > piece.leeway() * arm.norm() + piece.slack;
      }
    }
    // A sharp blade does not rise along its own inward direction either.
    return !rises && std::any_of(near.begin(), near.end(),
                                 [&](int k) { return pieces[k].normal.dot(direction) > 0; });
  }

  std::vector<Piece> pieces;

 private:
  static double angle_between(const Point& a, const Point& b) {
    return std::atan2(cross(a, b).norm(), a.dot(b));
  }

  void add_facet(int facet) {
    using Corners = std::array<int, 3>;
    static constexpr std::array<Corners, 4> triangle{{{0, 3, 5}, {1, 4, 3}, {2, 5, 4}, {3, 4, 5}}};
    const auto nodes = evidence_.space.facet_nodes(facet);
    const int corners = count(evidence_.space.mesh().facet(facet));
    const auto add = [&](int a, int b, int c) { add_piece(facet, {nodes[a], nodes[b], nodes[c]}); };
    if (corners == 2) {
      for (int k = 1; k < count(nodes); ++k) add(k - 1, k, k);
    } else if (count(nodes) == corners) {
      for (int k = 2; k < corners; ++k) add(0, k - 1, k);
    } else if (count(nodes) == 6) {
      for (const auto& [a, b, c] : triangle) add(a, b, c);
    } else {  // the corners, the middles of the edges, and the centre
      for (int k = 0; k < corners; ++k) {
        add(2 * corners, k, corners + k);
        add(2 * corners, corners + k, (k + 1) % corners);
      }
    }
  }

  Point normal_of(const std::array<Point, 3>& x) const {
    const Point area =
        cross(x[1] - x[0], evidence_.dimension() == 2 ? Point(0, 0, 1) : x[2] - x[0]);
    return area.norm() > 0 ? area / area.norm() : area;
  }

  void add_piece(int facet, const std::array<int, 3>& nodes) {
    Piece piece{facet, nodes};
    for (int k = 0; k < 3; ++k) piece.x[k] = evidence_.space.position(nodes[k]);
    piece.normal_at_rest = normal_of(piece.x);
    // The fan of a polygon that is not convex has triangles that face backwards.
    if (!(piece.normal_at_rest.dot(evidence_.space.mesh().facet_normal(facet)) > 0)) return;
    for (int k = 0; k < 3; ++k) piece.x[k] = position(nodes[k]);
    piece.normal = normal_of(piece.x);
    pieces.push_back(piece);
  }

  /// The angle by which the surface that a facet stands for turns along it. It is the least at any
  /// corner, so a flat facet beside a kink stays flat.
  double curve_of(int facet) const {
    const Mesh& mesh = evidence_.space.mesh();
    const Point normal = mesh.facet_normal(facet);
    double least = infinity;
    for (const int node : mesh.facet(facet)) {
      double most = -1;
      for (const int k : at(node)) {
        const Point other = mesh.facet_normal(pieces[k].facet);
        if (pieces[k].facet != facet && normal.dot(other) >= least_cosine_)
          most = std::max(most, angle_between(normal, other));
      }
      // A corner of the body tells nothing of a curve that ends there.
      const bool ends = most < rounding &&
                        std::any_of(
                            at(node).begin(), at(node).end(),
                            [&](int k) {
                              return normal.dot(mesh.facet_normal(pieces[k].facet)) < least_cosine_;
                            });
      if (most >= 0 && !ends) least = std::min(least, most);
    }
    return least > rounding && least < infinity ? least : 0;
  }

  /// The slack has three parts. A chord misses its arc by size × curve/8. A contact condition holds
  /// only in the mean over a facet, with the normal at rest, so the differences of u across it are
  /// not resolved. And a linear rotation θ swells a radius R by Rθ²/2.
  void measure(Piece& piece, double curve) const {
    constexpr double margin = 2;
    constexpr double most_strain =
        0.1;  // a jam must not excuse itself by the strain that it causes
    const Mesh& mesh = evidence_.space.mesh();
    const double size = Shape{mesh.dimension(), mesh.points(), mesh.facet(piece.facet)}.diameter();
    double spread = 0;
    double travel = 0;
    piece.turn = curve;
    for (int k = 0; k < 3; ++k) {
      const Point own = evidence_.at_node(u_, piece.nodes[k]);
      piece.size = std::max(piece.size, (piece.x[k] - piece.x[(k + 1) % 3]).norm());
      spread = std::max(spread, (own - evidence_.at_node(u_, piece.nodes[(k + 1) % 3])).norm());
      travel = std::max(travel, own.norm());
      for (const int other : at(piece.nodes[k])) {
        if (piece.normal_at_rest.dot(pieces[other].normal_at_rest) >= least_cosine_)
          piece.turn = std::max(piece.turn, angle_between(piece.normal, pieces[other].normal));
      }
    }
    piece.rotation = angle_between(piece.normal, piece.normal_at_rest);
    const double swelling =
        curve > 0 ? piece.rotation * std::min(travel, piece.rotation * size / curve) : 0;
    piece.slack = std::min(spread, most_strain * size) + margin * size * curve / 8 + swelling +
                  evidence_.accuracy * (travel + size);
  }

  static constexpr double rounding = 1e-9;  ///< Of an angle.

  const Evidence& evidence_;
  const Vector& u_;
  double least_cosine_;
  Lists at_node_;
};

}  // namespace vhi::detail
