#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "vhi/diagnostics/detail/audit/skin_search.hpp"

namespace vhi::detail {

/// The whole displaced boundary of a mesh.
struct Boundary {
  Boundary(const Evidence& evidence, const Vector& u, double corner_angle)
      : skin(evidence, u, numbers(evidence.space.mesh().boundary_facet_count()), corner_angle),
        search(skin, numbers(count(skin.pieces))) {}
  Boundary(const Boundary&) = delete;
  Boundary& operator=(const Boundary&) = delete;
  ~Boundary() = default;

  static std::vector<int> numbers(int size) {
    std::vector<int> all(size);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  Skin skin;
  SkinSearch search;
};

/// The two surfaces of a zone with a counterpart, by their true distances at one displacement.
class Encounter {
 public:
  /// A point of one surface, and the closest one of the other.
  struct Probe {
    int side;  ///< 0 for `on`, and 1 for `against`.
    int node;  ///< It lies there, or on an edge from there.
    Point x;
    SkinSearch::Foot foot{};
    double slack = 0;  ///< Of both surfaces.
    double depth = 0;  ///< To which it lies in the other body.
  };

  /// `body` has the number of each node's body.
  Encounter(const Evidence& evidence, const Boundary& boundary, const ContactZone& zone,
            std::span<const int> body)
      : evidence_(evidence),
        skin_(boundary.skin),
        all_(boundary.search),
        body_(body),
        facets_{&zone.facets, &zone.opposite_facets},
        sides_{SkinSearch(skin_, pieces_of(0)), SkinSearch(skin_, pieces_of(1))} {
    for (int side = 0; side < 2; ++side) {
      std::vector<int> nodes;
      for (const int k : pieces_of(side)) {
        nodes.insert(nodes.end(), skin_.pieces[k].nodes.begin(), skin_.pieces[k].nodes.end());
        if (evidence.dimension() == 3) probe_ridges(side, k);
      }
      sort_unique(nodes);
      for (const int node : nodes) probe({side, node, skin_.position(node)});
    }
  }

  /// The thickness of a body that a node has gone right through since the previous displacement,
  /// and what the surfaces' slack and rotation could explain of that. The way is taken as straight,
  /// relative to the other surface.
  std::pair<double, double> passage(const Probe& at) const {
    constexpr double opposed = -0.5;
    const auto moved = [&](int node) {
      return evidence_.at_node(evidence_.u, node) - evidence_.at_node(evidence_.previous, node);
    };
    const Skin::Piece& nearest = skin_.pieces[at.foot.piece];
    const Point way = moved(at.node) - moved(nearest.nodes[0]);
    if (way.norm() <= at.slack) return {0, at.slack};
    const auto other = [&](const Skin::Piece& piece) {
      return body_[piece.nodes[0]] == body_[nearest.nodes[0]] && !piece.has(at.node);
    };
    const auto found = all_.crossings(at.x - way, at.x, other);
    if (found.size() != 2 || !found[0].enters || found[1].enters) return {0, at.slack};
    const Skin::Piece& entry = skin_.pieces[found[0].piece];
    const Skin::Piece& exit = skin_.pieces[found[1].piece];
    const Point middle = at.x + ((found[0].at + found[1].at) / 2 - 1) * way;
    // A way that only cuts a corner or a curve stands for one that has followed the surface.
    if (!named(1 - at.side, entry) || entry.normal.dot(exit.normal) > opposed) return {0, at.slack};
    return {2 * all_.nearest(middle, other).distance, 2 * at.slack + entry.rotation * way.norm()};
  }

  /// Whether both surfaces allow a force along a normal out of `on`, where a probe touches.
  bool allows(const Probe& at, const Point& normal) const {
    const Point own = at.side == 0 ? normal : -normal;
    return allows_at(at.x, at.node, at.slack, own) &&
           allows_at(at.foot.x, skin_.pieces[at.foot.piece].nodes[0], at.slack, -own);
  }

  std::vector<Probe> probes;

 private:
  bool named(int side, const Skin::Piece& piece) const {
    return std::ranges::binary_search(*facets_[side], piece.facet);
  }

  std::vector<int> pieces_of(int side) const {
    std::vector<int> found;
    for (int k = 0; k < count(skin_.pieces); ++k) {
      if (named(side, skin_.pieces[k])) found.push_back(k);
    }
    return found;
  }

  bool allows_at(const Point& x, int node, double slack, const Point& direction) const {
    std::vector<int> near = all_.around(x, slack);
    std::erase_if(near, [&](int k) {
      const Skin::Piece& piece = skin_.pieces[k];
      return body_[piece.nodes[0]] != body_[node] ||
             (closest_on_piece(piece, x) - x).norm() > slack;
    });
    return skin_.allows(near, x, direction);
  }

  /// A sharp edge may touch or cross the other surface between its nodes.
  void probe_ridges(int side, int index) {
    const Skin::Piece& piece = skin_.pieces[index];
    for (int k = 0; k < 3; ++k) {
      const int a = piece.nodes[k];
      const int b = piece.nodes[(k + 1) % 3];
      const bool ridge = std::ranges::any_of(skin_.at(a), [&](int other) {
        return skin_.pieces[other].has(b) &&
               skin_.pieces[other].normal.dot(piece.normal) < std::cos(piece.turn) - 1e-9;
      });
      if (!ridge) continue;
      const auto apart = [&](const Skin::Piece& other) { return !other.has(a) && !other.has(b); };
      const Point edge = piece.x[(k + 1) % 3] - piece.x[k];
      if (const std::optional<Point> x = closest_to_an_edge(1 - side, piece.x[k], edge, apart))
        probe({side, a, *x});
      const auto found = all_.crossings(piece.x[k], piece.x[k] + edge, apart);
      for (int c = 1; c < count(found); ++c) {
        if (found[c - 1].enters && !found[c].enters)
          probe({side, a, piece.x[k] + (found[c - 1].at + found[c].at) / 2 * edge});
      }
    }
  }

  /// The point within an edge that comes closest to an edge of one side, if any is near.
  std::optional<Point> closest_to_an_edge(int side, const Point& from, const Point& edge,
                                          SkinSearch::Filter filter) const {
    std::optional<Point> best;
    double least = infinity;
    for (const int index : sides_[side].around(from + edge / 2, edge.norm() / 2)) {
      const Skin::Piece& other = skin_.pieces[index];
      for (int k = 0; k < 3 && filter(other); ++k) {
        const Point& end = other.x[(k + 1) % 3];
        const Point across = cross(edge, end - other.x[k]);
        const double share =
            cross(other.x[k] - from, end - other.x[k]).dot(across) / across.dot(across);
        if (!(share > 0 && share < 1)) continue;
        const Point x = from + share * edge;
        const double distance = (closest_on_segment(other.x[k], end, x) - x).norm();
        if (distance < least) best = x;
        least = std::min(least, distance);
      }
    }
    return best;
  }

  void probe(Probe at) {
    at.foot = sides_[1 - at.side].nearest(
        at.x, [&](const Skin::Piece& piece) { return !piece.has(at.node); });
    if (at.foot.piece < 0) return;
    const Skin::Piece& other = skin_.pieces[at.foot.piece];
    at.slack = skin_.greatest(at.node, &Skin::Piece::slack) + other.slack;
    const double height = (at.x - at.foot.x).dot(other.normal);
    if (height < at.foot.distance / 2)
      at.depth = at.foot.distance <= at.slack ? std::max(-height, 0.0) : depth(at);
    probes.push_back(at);
  }

  /// A point lies in a body if a ray from it first meets a surface from behind. Its depth is the
  /// distance to that body's boundary, and counts if the zone has the closest face. Bodies may pass
  /// through the faces that no zone names.
  double depth(const Probe& at) const {
    Point outward = Point(0.011, 0.017, evidence_.dimension() == 3 ? 0.007 : 0);  // along no face
    for (const int k : skin_.at(at.node)) outward += skin_.pieces[k].normal;
    const auto apart = [&](const Skin::Piece& piece) { return !piece.has(at.node); };
    const auto found = all_.crossings(at.x, at.x + 2 * extent_ / outward.norm() * outward, apart);
    if (found.empty() || found[0].enters) return 0;
    const int body = body_[skin_.pieces[found[0].piece].nodes[0]];
    // At a crack's tip the normals cancel, and the ray runs into the node's own body.
    if (body == body_[at.node] && outward.norm() < 0.5 * count(skin_.at(at.node))) return 0;
    const SkinSearch::Foot exit = all_.nearest(at.x, [&](const Skin::Piece& piece) {
      return body_[piece.nodes[0]] == body && apart(piece);
    });
    return named(1 - at.side, skin_.pieces[exit.piece]) ? exit.distance : 0;
  }

  const Evidence& evidence_;
  const Skin& skin_;
  const SkinSearch& all_;
  std::span<const int> body_;
  std::array<const std::vector<int>*, 2> facets_;
  std::array<SkinSearch, 2> sides_;
  double extent_ = all_.extent();
};

}  // namespace vhi::detail
