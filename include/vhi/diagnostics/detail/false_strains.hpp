#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "vhi/contact/detail/geometry/traces.hpp"
#include "vhi/models/detail/physics/medium.hpp"

namespace vhi::detail {

/// The strains that a quadrilateral or a hexahedron of order 1 adds to those of a bent body. Its
/// modes remove them only from a parallelogram under an even moment.
class FalseStrains {
 public:
  FalseStrains(const Medium& medium, int cell, const Vector& u)
      : form_(medium.form(cell)),
        dimension_(medium.mesh().dimension()),
        strain_dimension_(medium.space->revolved ? 3 : dimension_) {
    // The axes along which each corner lies at −1.
    constexpr std::array<unsigned, 8> behind{7, 6, 4, 5, 3, 2, 0, 1};
    const auto nodes = medium.space->cell_nodes(cell);
    const int corners = 1 << dimension_;
    x_.fill(Point::Zero());
    u_.fill(Point::Zero());
    for (int k = 0; k < corners; ++k) {
      const Point position = medium.space->position(nodes[k]);
      const Point value = TracePoint{.nodes = {nodes[k]}}.value(u, dimension_);
      for (int term = 1; term < corners; ++term) {
        const double weight = (std::popcount(behind[k] & term) % 2 == 0 ? 1.0 : -1.0) / corners;
        x_[term] += weight * position;
        u_[term] += weight * value;
      }
    }
    if (dimension_ == 2) x_[axis(2)] = Point::UnitZ();
  }

  /// An estimate of the energy per volume that they cost the body.
  double energy() const {
    double twice = dimension_ == 3 ? of_twisting() : 0;
    for (int along = 0; along < dimension_; ++along) {
      for (int across = 0; across < dimension_; ++across)
        twice += along == across ? 0 : of_bending(along, across);
    }
    return twice / 2;
  }

 private:
  static int axis(int a) { return 1 << a; }

  /// A term of u, less what a uniform strain gives it in a distorted cell.
  Point uneven(int term) const {
    Point rest = u_[term];
    for (int a = 0; a < dimension_; ++a) {
      const Point normal = cross(x_[axis((a + 1) % 3)], x_[axis((a + 2) % 3)]);
      rest -= normal.dot(x_[term]) / normal.dot(x_[axis(a)]) * u_[axis(a)];
    }
    return rest;
  }

  /// A twist that varies shears a flat cell by ∂(ξηζ)/∂ζ, whose square has the mean 1/9.
  double of_twisting() const {
    constexpr double flat = 3;  // the second shortest edge over the shortest
    std::array edges{x_[axis(0)], x_[axis(1)], x_[axis(2)]};
    std::ranges::sort(edges, {}, [](const Point& edge) { return edge.norm(); });
    if (edges[1].norm() < flat * edges[0].norm()) return 0;
    const Point slope = edges[0] / edges[0].squaredNorm();
    Point shear = uneven(axis(0) | axis(1) | axis(2));
    shear -= shear.dot(slope) * edges[0];
    return energy_density(form_, 3, outer(shear, slope)) / 9;
  }

  /// Where a cell's edges along an axis differ by Δ over a width w, a curvature κ of those fibres
  /// shears it by about κ Δ length/w. This is the sum of those factors of κ.
  double taper(int along) const {
    double sum = 0;
    for (int across = 0; across < dimension_; ++across) {
      if (across == along) continue;
      const Point& difference = x_[axis(along) | axis(across)];
      sum += 4 * std::abs(difference.dot(x_[axis(along)])) / x_[axis(across)].norm();
    }
    return sum;
  }

  double of_bending(int along, int across) const {
    // Fitted to beams of order 2. It suits a zigzag of trapezoids, and overrates an arch.
    constexpr double share = 0.12;
    constexpr double young_over_shear = 2.6;
    const double length = x_[axis(along)].norm();
    const double depth = x_[axis(across)].norm();
    const Point fibre = x_[axis(along)] / length;
    const double outer_strain = uneven(axis(along) | axis(across)).dot(fibre) / length;
    const double squared_shear = share * std::pow(outer_strain / depth * taper(along), 2);
    if (squared_shear == 0) return 0;

    // A cell that is s times too stiff bends so little that it stores only 1/s of what is lost.
    const double mean_strain = u_[axis(along)].dot(fibre) / length;
    const double squared_strain = mean_strain * mean_strain + outer_strain * outer_strain / 3;
    const double stiffening = 1 + squared_shear / (young_over_shear * squared_strain);
    const Point normal = x_[axis(across)] - x_[axis(across)].dot(fibre) * fibre;
    return stiffening * squared_shear *
           energy_density(form_, strain_dimension_, outer(fibre, normal / normal.norm()));
  }

  const Form& form_;
  int dimension_;
  int strain_dimension_;
  /// The position's and u's factors of the products of ξ, η and ζ, which the index's bits select.
  std::array<Point, 8> x_;
  std::array<Point, 8> u_;
};

/// Their energy in a body of finite elements of order 1.
inline double false_energy(const Medium& medium, const Vector& u) {
  const Mesh& mesh = medium.mesh();
  return parallel_sum(mesh.cell_count(), [&](int c) {
    const CellType type = mesh.cell_type(c);
    if (type != CellType::quadrilateral && type != CellType::hexahedron) return 0.0;
    const double girth = medium.space->revolved ? medium.space->girth(mesh.cell_centre(c)) : 1;
    return girth * mesh.cell_measure(c) * FalseStrains(medium, c, u).energy();
  });
}

}  // namespace vhi::detail
