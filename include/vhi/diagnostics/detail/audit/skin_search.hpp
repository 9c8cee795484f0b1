#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/diagnostics/detail/audit/skin.hpp"

namespace vhi::detail {

inline Point closest_on_segment(const Point& a, const Point& b, const Point& x) {
  const Point edge = b - a;
  const double squared = edge.dot(edge);
  return squared > 0 ? a + std::clamp((x - a).dot(edge) / squared, 0.0, 1.0) * edge : a;
}

/// Whether a point lies over a piece, as seen along its normal.
inline bool lies_over(const Skin::Piece& piece, const Point& x) {
  constexpr double rounding = 1e-9;  // so that no line slips between two pieces
  const double margin = -rounding * piece.size * piece.size;
  const auto& corner = piece.x;
  if (piece.nodes[1] == piece.nodes[2])
    return (x - corner[0]).dot(corner[1] - corner[0]) >= margin &&
           (x - corner[1]).dot(corner[0] - corner[1]) >= margin;
  for (int k = 0; k < 3; ++k) {
    if (cross(corner[(k + 1) % 3] - corner[k], x - corner[k]).dot(piece.normal) < margin)
      return false;
  }
  return true;
}

inline Point closest_on_piece(const Skin::Piece& piece, const Point& x) {
  if (piece.nodes[1] == piece.nodes[2]) return closest_on_segment(piece.x[0], piece.x[1], x);
  if (lies_over(piece, x)) return x - (x - piece.x[0]).dot(piece.normal) * piece.normal;
  Point best = piece.x[0];
  for (int k = 0; k < 3; ++k) {
    const Point y = closest_on_segment(piece.x[k], piece.x[(k + 1) % 3], x);
    if ((y - x).squaredNorm() < (best - x).squaredNorm()) best = y;
  }
  return best;
}

/// A tree of boxes round some pieces of a skin.
class SkinSearch {
 public:
  using Filter = FunctionRef<bool(const Skin::Piece&)>;

  struct Foot {
    int piece = -1;
    Point x = Point::Zero();
    double distance = infinity;
  };

  struct Crossing {
    int piece;
    double at;    ///< As a share of the segment.
    bool enters;  ///< From the piece's front.
  };

  SkinSearch(const Skin& skin, std::vector<int> pieces) : skin_(skin), order_(std::move(pieces)) {
    if (!order_.empty()) split(0, count(order_));
  }

  double extent() const { return branches_.empty() ? 0 : branches_[0].box.diagonal(); }

  /// The closest point of the pieces that pass a filter, if any is closer than `reach`.
  Foot nearest(const Point& x, Filter filter, double reach = infinity) const {
    Foot best{.distance = reach};
    walk([&](const Bounds& box) { return distance_to(box, x) - best.distance; },
         [&](int k) {
           const Skin::Piece& piece = skin_.pieces[k];
           const double least = std::max(std::abs((x - piece.x[0]).dot(piece.normal)),
                                         (x - piece.x[0]).norm() - piece.size);
           if (least >= best.distance || !filter(piece)) return;
           const Point y = closest_on_piece(piece, x);
           if ((y - x).norm() < best.distance) best = {k, y, (y - x).norm()};
         });
    return best;
  }

  /// The pieces within a distance of x, and some a little beyond.
  std::vector<int> around(const Point& x, double reach) const {
    std::vector<int> found;
    walk([&](const Bounds& box) { return distance_to(box, x) - reach; },
         [&](int k) {
           const Skin::Piece& piece = skin_.pieces[k];
           if ((piece.x[0] - x).squaredNorm() <= std::pow(reach + piece.size, 2))
             found.push_back(k);
         });
    return found;
  }

  /// Where the segment from a to b passes through pieces, in order. Passing between two pieces
  /// counts once.
  std::vector<Crossing> crossings(const Point& a, const Point& b, Filter filter) const {
    std::vector<Crossing> found;
    walk([&](const Bounds& box) { return meets(box, a, b) ? -1.0 : 1.0; },
         [&](int k) {
           const Skin::Piece& piece = skin_.pieces[k];
           const double from = (a - piece.x[0]).dot(piece.normal);
           const double to = (b - piece.x[0]).dot(piece.normal);
           if ((from > 0) == (to > 0) || !filter(piece)) return;
           const double at = from / (from - to);
           if (!lies_over(piece, a + at * (b - a))) return;
           auto place = found.begin();
           while (place != found.end() && place->at < at) ++place;
           found.insert(place, {k, at, from > 0});
         });
    const auto same = [](const Crossing& p, const Crossing& q) {
      return p.enters == q.enters && q.at - p.at < 1e-6;
    };
    found.erase(std::unique(found.begin(), found.end(), same), found.end());
    return found;
  }

 private:
  static constexpr int leaf_size = 4;

  /// Its first child follows it.
  struct Branch {
    Bounds box;
    int begin;
    int end;
    int second = -1;
  };

  static double distance_to(const Bounds& box, const Point& x) {
    double squared = 0;
    for (int a = 0; a < 3; ++a)
      squared += std::pow(std::max({box.low[a] - x[a], x[a] - box.high[a], 0.0}), 2);
    return std::sqrt(squared);
  }

  static bool meets(const Bounds& box, const Point& from, const Point& to) {
    const double margin = 1e-9 * box.diagonal();
    double first = 0;
    double last = 1;
    for (int a = 0; a < 3; ++a) {
      const double low = box.low[a] - margin - from[a];
      const double high = box.high[a] + margin - from[a];
      const double way = to[a] - from[a];
      if (way == 0 && (low > 0 || high < 0)) return false;
      if (way == 0) continue;
      first = std::max(first, std::min(low / way, high / way));
      last = std::min(last, std::max(low / way, high / way));
    }
    return first <= last;
  }

  /// Halves the pieces across the longest side of their box.
  int split(int begin, int end) {
    Bounds box;
    for (int k = begin; k < end; ++k) {
      for (const Point& x : skin_.pieces[order_[k]].x) box.add(x);
    }
    const int own = count(branches_);
    branches_.push_back({box, begin, end});
    if (end - begin <= leaf_size) return own;
    const Point sides = box.high - box.low;
    const auto axis = std::max_element(sides.data(), sides.data() + 3) - sides.data();
    const auto place = [&](int k) {
      const auto& x = skin_.pieces[k].x;
      return x[0][axis] + x[1][axis] + x[2][axis];
    };
    const int middle = (begin + end) / 2;
    std::nth_element(order_.begin() + begin, order_.begin() + middle, order_.begin() + end,
                     [&](int i, int j) { return place(i) < place(j); });
    split(begin, middle);
    const int second = split(middle, end);
    branches_[own].second = second;
    return own;
  }

  /// Visits the pieces in all boxes whose `excess` is not positive, the lesser of two boxes first.
  void walk(FunctionRef<double(const Bounds&)> excess, FunctionRef<void(int)> visit,
            int at = 0) const {
    if (branches_.empty() || excess(branches_[at].box) > 0) return;
    const Branch& branch = branches_[at];
    if (branch.second < 0) {
      for (int k = branch.begin; k < branch.end; ++k) visit(order_[k]);
      return;
    }
    const bool swapped = excess(branches_[branch.second].box) < excess(branches_[at + 1].box);
    walk(excess, visit, swapped ? branch.second : at + 1);
    walk(excess, visit, swapped ? at + 1 : branch.second);
  }

  const Skin& skin_;
  std::vector<int> order_;
  std::vector<Branch> branches_;
};

}  // namespace vhi::detail
