#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "vhi/contact/detail/geometry/face.hpp"
#include "vhi/contact/detail/obstacle/level_set.hpp"

namespace vhi::detail {

/// Measures an obstacle's surface near one point of the body.
///
/// A few points of the zero set give a quadratic patch, with a normal and curvatures. Further
/// points test the patch. Where it fails the surface has an edge, and the patch is taken beside it.
class QuadricFit {
 public:
  /// `spacing` is the size of the body's facets there.
  QuadricFit(const LevelSet& obstacle, double spacing)
      : obstacle_(obstacle), spacing_(spacing), step_(patch_size * spacing) {}

  /// Depths below this are those of a touch.
  double slack(const Point& x) const { return touching * spacing_ + 16 * obstacle_.rounding(x); }

  /// The nearest face of an obstacle that knows it. It counts as no more certain than a fitted one,
  /// so that the passes end as soon.
  std::optional<Face> known(const Point& x) const {
    std::optional<Face> face = obstacle_.closest_face(x);
    if (face) face->wobble = least_wobble + face->blur / step_;
    return face;
  }

  /// The tangent plane at a point of the surface. On an edge, that of the side which is most
  /// squarely across the hit's direction.
  std::optional<Face> tangent(const LevelSet::Hit& hit) const {
    std::optional<Face> face = settle(hit.point, hit.inward, 0);
    if (face) return face;
    const Point slope = obstacle_.gradient(hit.point, step_ / shrink);  // the direction was grazing
    if (!(slope.norm() > 0)) return std::nullopt;
    return settle(hit.point, slope / -slope.norm(), 0);
  }

  /// Moves a face along its part of the surface until it is nearest to x. Nothing if that part ends
  /// before it gets there.
  std::optional<Face> follow(const Point& x, const Face& face) const {
    std::optional<Face> nearest =
        settle(x, face.normal, -face.penetration(x), (x - face.point).norm());
    if (!nearest) return std::nullopt;
    const double margin = slack(x) + nearest->blur;
    if (!obstacle_.holds(nearest->point + margin * nearest->normal)) return std::nullopt;
    if (nearest->penetration(x) > margin && !obstacle_.holds(x))
      return std::nullopt;  // the far side
    return nearest;
  }

  /// The nearest point of the surface where it lies on an edge or a tip, by cutting planes from a
  /// first face. From inside, it gives the faces that meet there. From outside, the one plane that
  /// touches there.
  std::vector<Face> corner(const Point& x, std::vector<Face> faces, bool inside) const {
    const double sense = inside ? 1 : -1;
    Projection at{x, faces};
    bool arrived = false;
    for (int cut = 0; cut < most_cuts; ++cut) {
      const auto next = project(x, faces, sense, slack(x) / 4);
      if (!next) break;
      if (!next->touched.empty()) at = *next;
      Point beyond = next->point;
      for (const Face& face : at.touched) beyond -= sense * slack(x) * face.normal;
      arrived = obstacle_.holds(beyond) != inside;
      const auto face = arrived ? std::nullopt : further_face(beyond, at.touched, inside);
      if (!face) break;
      faces = at.touched;
      std::erase_if(faces, [&](const Face& old) { return old.coincides(*face, beyond, spacing_); });
      faces.push_back(*face);
    }
    if (!arrived && !inside) {  // the plane may reach where the obstacle does not
      at.touched.resize(1);
      at.touched[0].provisional = true;
    }
    const Point way = at.point - x;
    if (inside || at.touched.size() == 1 || way.norm() <= slack(x)) return at.touched;
    const double blur = at.touched[0].blur + at.touched[1].blur;
    return {Face{.normal = way / way.norm(),
                 .point = at.point,
                 .blur = blur,
                 .wobble = least_wobble + blur / way.norm(),
                 .edge = true}};
  }

 private:
  /// In facets. Larger patches have less rounding error, and smaller ones see more detail.
  static constexpr double patch_size = 1e-2;
  /// A patch that fails is tried this much smaller, which tells a tight curve from an edge.
  static constexpr double shrink = 30;
  /// A patch may miss its test points by this share of its size, which bounds the normal's error,
  static constexpr double roughest = 1e-7;
  /// and by this share of the body's size, for rounding inside the user's function.
  static constexpr double noisiest = 4e-12;
  /// Newton's method converges quadratically, so a normal that turned by less than this is final.
  static constexpr double settled = 1e-5;
  static constexpr double least_wobble = 1e-10;
  static constexpr double touching = 1e-7;
  static constexpr double steepest = 8;  ///< The greatest slope of a patch over its base.
  static constexpr int most_turns = 12;
  static constexpr int most_cuts = 12;

  /// The face that lies between x and the known ones. Descent may lead back to one of those, but
  /// the way to a point just across one must cross it.
  std::optional<Face> further_face(const Point& x, const std::vector<Face>& known,
                                   bool inside) const {
    const auto hit = obstacle_.descend(x, slack(x) / 4);
    std::optional<Face> face = hit ? tangent(*hit) : std::nullopt;
    const auto old = [&](const Face& other) { return other.coincides(*face, x, spacing_); };
    if (face && std::ranges::none_of(known, old) && (inside ? 1 : -1) * face->penetration(x) > 0)
      return face;
    const Point across = known.back().point + (inside ? -1 : 1) * slack(x) * known.back().normal;
    const double resolution = (across - x).norm() / 16;
    const auto crossing =
        inside ? obstacle_.entry(across, x, resolution) : obstacle_.entry(x, across, resolution);
    return crossing ? tangent(*crossing) : face;
  }

  /// The surface's height along n over the plane through `centre`, as a quadratic.
  struct Patch {
    double height = 0;
    std::array<double, 2> slope{};
    std::array<double, 3> bend{};  ///< The second derivatives 11, 22 and 12.
    double misfit = 0;
    double size = 0;

    double tilt() const { return std::hypot(slope[0], slope[1]); }

    /// The same quadratic, about the point (a, b) of its base.
    Patch about(double a, double b) const {
      Patch moved = *this;
      moved.slope = {slope[0] + bend[0] * a + bend[2] * b, slope[1] + bend[2] * a + bend[1] * b};
      moved.height += (a * (slope[0] + moved.slope[0]) + b * (slope[1] + moved.slope[1])) / 2;
      return moved;
    }
  };

  struct Frame {
    Point centre;
    Point n;
    std::array<Point, 2> t;

    Point at(double a, double b, double height = 0) const {
      return centre + a * t[0] + b * t[1] + height * n;
    }
  };

  /// The patch of size h round the point (a, b), or nothing if the surface is not there.
  std::optional<Patch> fit(const Frame& frame, double a, double b, double h, double reach) const {
    const auto middle = obstacle_.height(frame.at(a, b), frame.n, h, reach);
    if (!middle) return std::nullopt;
    Patch patch{.height = *middle, .size = h};
    constexpr std::array<std::array<double, 2>, 3> lines{{{1, 0}, {0, 1}, {1, 1}}};
    for (int k = 0; k < (obstacle_.dimension == 2 ? 1 : 3); ++k) {
      const auto rise = [&](double step) {
        return obstacle_
            .height(frame.at(a + step * lines[k][0], b + step * lines[k][1], *middle), frame.n,
                    h / 4, steepest * h)
            .value_or(not_a_number);
      };
      const double ahead = rise(h);
      const double behind = rise(-h);
      const double miss = std::abs(rise(h / 2) - (3 * ahead - behind) / 8);
      if (std::isnan(miss)) return std::nullopt;
      patch.misfit = std::max(patch.misfit, miss);
      patch.bend[k] = (ahead + behind) / (h * h);
      if (k < 2) patch.slope[k] = (ahead - behind) / (2 * h);
    }
    if (obstacle_.dimension == 3)
      patch.bend[2] = (patch.bend[2] - patch.bend[0] - patch.bend[1]) / 2;
    return patch.about(-a, -b);
  }

  /// A tilted base adds a cubic term to any curved surface, so the test is then less strict.
  bool smooth(const std::optional<Patch>& patch) const {
    constexpr double tilted = 1e-4;
    return patch && patch->misfit <= (roughest + tilted * patch->tilt()) * patch->size +
                                         noisiest * obstacle_.size;
  }

  /// The patch over the frame's centre, or failing that the most level one beside it.
  std::optional<Patch> smooth_patch(const Frame& frame, double reach, double depth) const {
    const std::optional<Patch> first = fit(frame, 0, 0, step_, reach);
    if (smooth(first)) return first;
    const std::optional<Patch> smaller =
        first ? fit(frame, 0, 0, step_ / shrink, reach) : std::nullopt;
    if (smooth(smaller)) return smaller;
    constexpr std::array<std::array<double, 2>, 8> ways{
        {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}, {1, -1}, {-1, 1}}};
    constexpr double widening = 6;
    const double h = step_ / shrink;
    for (double away = widening * h; away < widening * (depth + step_); away *= widening) {
      std::optional<Patch> best;
      for (int k = 0; k < (obstacle_.dimension == 2 ? 2 : 8); ++k) {
        const auto patch =
            fit(frame, away * ways[k][0], away * ways[k][1], away / widening, steepest * away);
        if (patch && smooth(patch) && (!best || patch->tilt() < best->tilt())) best = patch;
      }
      if (best) return best;
    }
    return first;  // the function is noisy, which the face's blur will tell
  }

  /// Newton's method for the point of the surface nearest to x, from the guess x + distance × n.
  std::optional<Face> settle(const Point& x, Point n, double distance, double doubt = 0) const {
    for (int turn = 0; turn < most_turns; ++turn) {
      const Frame frame{x + distance * n, n, tangent_basis(n, obstacle_.dimension)};
      const auto patch = smooth_patch(frame, doubt + step_, std::min(std::abs(distance), spacing_));
      if (!patch) break;
      // Beyond the centre of curvature no point is nearest, and the step is then only damped.
      constexpr double least_stiffness = 0.2;
      const double away = distance + patch->height;
      const auto [g, h] = patch->slope;
      const double aa = std::max(least_stiffness, 1 + g * g + away * patch->bend[0]);
      const double bb = std::max(least_stiffness, 1 + h * h + away * patch->bend[1]);
      const double most = 0.9 * std::sqrt(aa * bb);
      const double ab = std::clamp(g * h + away * patch->bend[2], -most, most);
      const double a = -away * (bb * g - ab * h) / (aa * bb - ab * ab);
      const double b = -away * (aa * h - ab * g) / (aa * bb - ab * ab);
      const Face face = face_of(frame, patch->about(a, b), a, b);
      if (patch->tilt() < settled + face.wobble) return sharpened(face);
      n = face.normal;
      distance = -face.penetration(x);
      doubt = std::max(doubt, 2 * (std::abs(a) + std::abs(b)));
    }
    return std::nullopt;
  }

  Face face_of(const Frame& frame, const Patch& patch, double a, double b) const {
    const Point normal = frame.n - patch.slope[0] * frame.t[0] - patch.slope[1] * frame.t[1];
    Face face{normal / normal.norm(), frame.at(a, b, patch.height)};
    face.blur = 2 * patch.misfit + 4 * obstacle_.rounding(face.point);
    face.wobble = least_wobble + face.blur / patch.size;
    const auto [aa, bb, ab] = patch.bend;
    const double angle = std::atan2(2 * ab, aa - bb) / 2;
    for (int k = 0; k < 2; ++k) {
      const double c = k == 0 ? std::cos(angle) : -std::sin(angle);
      const double s = k == 0 ? std::sin(angle) : std::cos(angle);
      const double curvature = c * c * aa + 2 * c * s * ab + s * s * bb;
      face.axes[k] = c * frame.t[0] + s * frame.t[1];
      face.curvature[k] =
          std::abs(curvature) * patch.size * patch.size > 2 * face.blur ? curvature : 0;
    }
    return face;
  }

  /// Where a face is straight, it is measured again on a wide base. A body may slide far along it,
  /// and an error in the normal would be a force that nothing balances.
  Face sharpened(const Face& face) const {
    constexpr double axis_error = 1e-3;  // of the straight direction on a cylinder
    const double h = obstacle_.size / 4;
    const double sag =
        (std::abs(face.curvature[0]) + std::abs(face.curvature[1])) * std::pow(axis_error * h, 2);
    const double reach = face.blur + h * face.wobble + sag;
    Point normal = face.normal;
    for (int k = 0; k + 1 < obstacle_.dimension; ++k) {
      if (face.curvature[k] != 0) continue;
      const auto ahead = obstacle_.height(face.point + h * face.axes[k], face.normal, reach, reach);
      const auto behind =
          obstacle_.height(face.point - h * face.axes[k], face.normal, reach, reach);
      if (!ahead || !behind || std::abs(*ahead + *behind) > 2 * (face.blur + sag) ||
          std::abs(*ahead - *behind) > 2 * (face.blur + h * face.wobble))
        return face;
      normal -= (*ahead - *behind) / (2 * h) * face.axes[k];
    }
    Face sharp = face;
    sharp.normal = normal / normal.norm();
    return sharp;
  }

  const LevelSet& obstacle_;
  double spacing_;
  double step_;
};

}  // namespace vhi::detail
