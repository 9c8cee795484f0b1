#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "vhi/detail/parallel.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/spaces/detail/element.hpp"
#include "vhi/spaces/detail/lagrange_nodes.hpp"

namespace vhi::detail {

/// The cells of a `Lagrange` space. `MappedSpace` describes the members.
class LagrangeSpace {
 public:
  LagrangeSpace(Mesh mesh, int order) : mesh_(std::move(mesh)), order_(order) {
    require(order == 1 || order == 2, "the order of finite elements is 1 or 2, not ", order);
    for (int c = 0; c < mesh_.cell_count(); ++c) {
      const CellType type = mesh_.cell_type(c);
      require(type != CellType::polygon && type != CellType::polyhedron, "cell ", c, " is a ",
              to_string(type), ", which needs virtual elements");
      for (int k = 1; k <= order; ++k) {
        auto& reference = references_[k - 1][static_cast<int>(type)];
        if (!reference) reference = share<const ReferenceCell>(type, k);
      }
    }
    number_nodes();
    for_chunks(mesh_.cell_count(), chunk_count(mesh_.cell_count()), [&](Chunk chunk) {
      CellSamples samples;
      for (int c = chunk.begin; c < chunk.end; ++c) sample(c, for_stiffness, false, samples);
    });
  }

  const Mesh& mesh() const { return mesh_; }
  int order() const { return order_; }
  int size() const { return nodes_ ? count(nodes_->positions) : mesh_.node_count(); }
  Point position(int node) const { return nodes_ ? nodes_->positions[node] : mesh_.point(node); }
  std::span<const int> cell_nodes(int cell) const {
    return nodes_ ? nodes_->of_cell[cell] : mesh_.cell(cell);
  }
  std::span<const int> facet_nodes(int facet) const {
    return nodes_ ? nodes_->of_facet[facet] : mesh_.facet(facet);
  }

  void stiffness(int cell, const Form& form, std::span<double> matrix) const {
    thread_local CellSamples samples;
    thread_local Element element;
    sample(cell, for_stiffness, false, samples);
    element.set_up(samples, mesh_.dimension(), false, form);
    element.fill_matrix([&](int /*point*/) -> const Form& { return form; }, matrix.data());
  }

  void load(int cell, const VectorField& f, std::span<Point> values) const {
    thread_local CellSamples samples;
    sample(cell, f.is_constant() ? for_stiffness : 2 * order_ + 1, false, samples);
    std::ranges::fill(values, Point(0, 0, 0));
    for (int q = 0; q < samples.size(); ++q) {
      const Point force = samples.weights[q] * f(samples.places[q].x);
      for (int i = 0; i < samples.nodes; ++i) values[i] += samples.value(q, i) * force;
    }
  }

  Polynomial polynomial(int cell, const Form& /*form*/, std::span<Point> values) const {
    const ReferenceCell& own = reference(cell);
    const Map middle = map(cell, own.shapes(own.centre));
    Polynomial fit{.degree = order_,
                   .centre = middle.x,
                   .to_local = middle.inverse,
                   .spatial = own.dimension == 3};
    const int terms = order_ == 1 ? own.dimension + 1 : fit.terms();
    CellSamples samples;
    sample(cell, 2 * order_, false, samples);
    Matrix gram = Matrix::Zero(terms, terms);
    Matrix moments = Matrix::Zero(terms, 3);
    for (int q = 0; q < samples.size(); ++q) {
      Point value = Point::Zero();
      for (int i = 0; i < samples.nodes; ++i) value += samples.value(q, i) * values[i];
      std::array<double, 10> monomials{};
      for (int k = 0; k < terms; ++k) monomials[k] = fit.monomial(k, samples.places[q].x);
      for (int k = 0; k < terms; ++k) {
        for (int l = 0; l < terms; ++l)
          gram(k, l) += samples.weights[q] * monomials[k] * monomials[l];
        for (int a = 0; a < 3; ++a) moments(k, a) += samples.weights[q] * monomials[k] * value[a];
      }
    }
    solve_dense(gram, moments.data(), 3);
    fit.coefficients.fill(Point::Zero());
    for (int k = 0; k < terms; ++k)
      fit.coefficients[k] = {moments(k, 0), moments(k, 1), moments(k, 2)};
    return fit;
  }

  void sample(int cell, int degree, bool with_girth, CellSamples& samples) const {
    const ReferenceCell& own = reference(cell);
    const bool enhanced = degree == for_stiffness && order_ == 1 && own.is_box();
    if (degree == for_stiffness) degree = stiffness_degree(cell);
    samples.reset(count(cell_nodes(cell)), enhanced ? own.dimension : 0);
    samples.bulk_limit = order_ == 1 ? linear_bulk_limit : quadratic_bulk_limit;
    samples.linear_pressure = order_ == 2 && own.is_box();
    const Map middle = enhanced ? map(cell, own.rule(1)[0].shapes)
                                : Map{Point::Zero(), Eigen::Matrix3d::Zero(), 0};
    ReferenceCell::Shapes enriched;
    for (int q = 0; q < count(own.rule(degree)); ++q) {
      const ReferenceCell::Sample& point = own.rule(degree)[q];
      const Map at = map(cell, point.shapes);
      if (!(at.determinant > 0) || (with_girth && !(at.x.x() > 0)))
        fail("cell ", cell, " is inverted near ", describe(at.x),
             ": its corners fold it, or a mid-side node lies too far from the middle of its edge");
      if (has_centres(cell))
        add_centres(cell, reference(cell, 1).rule(degree)[q].shapes, enriched = point.shapes);
      const ReferenceCell::Shapes& shapes = has_centres(cell) ? enriched : point.shapes;
      samples.places.push_back({at.x, point.at});
      samples.weights.push_back(point.weight * at.determinant *
                                (with_girth ? circle_through(at.x) : 1));
      for (int i = 0; i < samples.nodes; ++i) {
        samples.values.push_back(shapes.values[i]);
        samples.gradients.push_back(transposed_times(at.inverse, shapes.gradients[i]));
      }
      // Wilson's modes ξ², with Taylor's Jacobian of the centre.
      for (int a = 0; a < samples.modes; ++a) {
        Point slope = Point::Zero();
        slope[a] = point.at[a] * middle.determinant / at.determinant;
        samples.gradients.push_back(transposed_times(middle.inverse, slope));
      }
    }
    centre_modes(samples);
  }

  /// By Newton's method from the centre.
  Place locate(int cell, const Point& x) const {
    constexpr int most_steps = 30;
    constexpr double close = 1e-9;  // the last step squares it
    const ReferenceCell& own = reference(cell);
    const Shape corners = topology_of(mesh_).shape(cell);
    for (int k = 0; k < corners.size(); ++k) {
      if ((corners[k] - x).norm() <= close * (corners[k] - corners[k + 1]).norm())
        return corner(cell, k);
    }
    Place place{x, own.centre};
    for (int step = 0; step < most_steps; ++step) {
      const Map at = map(cell, own.shapes(place.reference));
      const Point move = times(at.inverse, x - at.x);
      place.reference += move / std::max(1.0, move.norm());
      if (move.norm() <= close) return place;
    }
    return {x, Point(infinity, 0, 0)};
  }

  Place corner(int cell, int k) const {
    return {mesh_.point(mesh_.cell(cell)[k]), reference(cell).nodes[k]};
  }

  Place centre(int cell) const {
    const ReferenceCell& own = reference(cell);
    return {map(cell, own.shapes(own.centre)).x, own.centre};
  }

  double outside(int cell, const Place& place) const {
    return reference(cell).outside(place.reference);
  }

  Point interpolate(int cell, const Place& place, std::span<const Point> values) const {
    ReferenceCell::Shapes shapes = reference(cell).shapes(place.reference);
    if (has_centres(cell)) add_centres(cell, reference(cell, 1).shapes(place.reference), shapes);
    Point sum = Point::Zero();
    for (int i = 0; i < count(values); ++i) sum += shapes.values[i] * values[i];
    return sum;
  }

  std::array<double, 8> corner_shapes(int cell, const Place& place) const {
    std::array<double, 8> values{};
    std::copy_n(reference(cell, 1).shapes(place.reference).values.begin(), values.size(),
                values.begin());
    return values;
  }

  void add_nodes_between(std::span<const std::array<int, 2>> edges, std::vector<int>& nodes) const {
    for (int c = 0; c < mesh_.cell_count() && order_ > 1; ++c) {
      const auto v = mesh_.cell(c);
      const CellTable& table = table_of(mesh_.cell_type(c));
      unsigned missing = 0;  // a bit for each edge
      for (int k = 0; k < table.edge_count; ++k) {
        const auto [a, b] = std::minmax(v[table.edges[k][0]], v[table.edges[k][1]]);
        if (!std::ranges::binary_search(edges, std::array{a, b})) missing |= 1U << k;
      }
      if (missing + 1 == 1U << table.edge_count) continue;
      const auto enclosed = [&](std::span<const int> corners) {
        for (int k = 0; k < table.edge_count; ++k) {
          if ((missing >> k & 1) != 0 && std::ranges::count(corners, table.edges[k][0]) +
                                                 std::ranges::count(corners, table.edges[k][1]) ==
                                             2)
            return false;
        }
        return true;
      };
      int i = table.corners;
      for (; i < reference(c).size(); ++i) {
        if (enclosed(reference(c).parents[i])) nodes.push_back(cell_nodes(c)[i]);
      }
      for (int side = 0; side < table.face_count; ++side) {
        if (!has_centre(c, side)) continue;
        if (enclosed(table.face(side))) nodes.push_back(cell_nodes(c)[i]);
        ++i;
      }
    }
  }

  unsigned corners_of(int cell, int k) const {
    const ReferenceCell& own = reference(cell);
    const CellTable& table = table_of(own.type);
    std::span<const int> corners = k < own.size() ? own.parents[k] : std::span<const int>();
    for (int side = 0, next = own.size(); corners.empty(); ++side) {
      if (has_centre(cell, side) && next++ == k) corners = table.face(side);
    }
    unsigned bits = 0;
    for (const int corner : corners) bits |= 1U << corner;
    return bits;
  }

  bool has_centres(int cell) const { return nodes_ && nodes_->centred_sides[cell] != 0; }

  std::shared_ptr<const LagrangeSpace> with_facet_centres(const std::vector<int>& facets) const {
    constexpr std::size_t without_centre = 6;
    auto richer = share<LagrangeSpace>(*this);
    for (const int f : facets) {
      if (facet_nodes(f).size() == without_centre) richer->centred_.push_back(f);
    }
    if (richer->centred_.size() == centred_.size()) return nullptr;
    richer->number_nodes();
    return richer;
  }

 private:
  static constexpr int for_stiffness = MappedSpace::for_stiffness;
  static constexpr int greatest_degree = MappedSpace::greatest_degree;

  /// The multiples of the shear modulus up to which the bulk modulus acts point by point. More
  /// would begin to lock, and less would make a single layer of cells bend too easily.
  static constexpr double linear_bulk_limit = 25;
  static constexpr double quadratic_bulk_limit = 10;

  /// The map from the reference cell, at one point.
  struct Map {
    Point x;
    Eigen::Matrix3d inverse;  ///< Of its Jacobian.
    double determinant;
  };

  const ReferenceCell& reference(int cell, int order) const {
    return *references_[order - 1][static_cast<int>(mesh_.cell_type(cell))];
  }
  const ReferenceCell& reference(int cell) const { return reference(cell, order_); }

  bool has_centre(int cell, int side) const {
    return (nodes_->centred_sides[cell] >> side & 1) != 0;
  }

  void number_nodes() {
    if (order_ == 1) return;
    const auto of_cell = [&](int cell) -> const ReferenceCell& { return reference(cell); };
    nodes_ = share<const LagrangeNodes>(LagrangeNumbering::make(mesh_, of_cell, centred_));
  }

  Map map(int cell, const ReferenceCell::Shapes& shapes) const {
    const auto nodes = cell_nodes(cell);
    const Point origin = position(nodes[0]);
    Map at{origin, Eigen::Matrix3d::Zero(), 0};
    for (int i = 1, size = reference(cell).size(); i < size; ++i) {
      const Point arm = position(nodes[i]) - origin;
      at.x += shapes.values[i] * arm;
      add_scaled(at.inverse, 1, outer(arm, shapes.gradients[i]));
    }
    if (mesh_.dimension() == 2) at.inverse(2, 2) = 1;
    at.determinant = invert_tensor(at.inverse);
    return at;
  }

  /// The least that integrates the forces of a constant stress exactly, and leaves no hourglass.
  int stiffness_degree(int cell) const {
    if (has_centres(cell))
      return mesh_.cell_type(cell) == CellType::tetrahedron ? 4 : greatest_degree;
    if (mesh_.cell_type(cell) != CellType::tetrahedron) return 2 * order_;
    const Topology& topology = topology_of(mesh_);
    bool bent = false;
    topology.for_edges(cell,
                       [&](int a, int b) { bent = bent || topology.bends.of(a, b).norm() > 0; });
    return order_ == 2 && bent ? 3 : order_;
  }

  /// A constant stress must do no work on a mode, or the patch test fails.
  static void centre_modes(CellSamples& samples) {
    const int stride = samples.nodes + samples.modes;
    for (int k = samples.nodes; k < stride; ++k) {
      Point sum = Point::Zero();
      for (int q = 0; q < samples.size(); ++q) sum += samples.weights[q] * samples.gradient(q, k);
      const Point mean = sum / std::accumulate(samples.weights.begin(), samples.weights.end(), 0.0);
      for (int q = 0; q < samples.size(); ++q) samples.gradients[q * stride + k] -= mean;
    }
  }

  /// Appends the shape function of each triangle's centre: the product of its corners' linear ones.
  /// The triangle's other nodes give up their values there.
  void add_centres(int cell, const ReferenceCell::Shapes& linear,
                   ReferenceCell::Shapes& shapes) const {
    const ReferenceCell& own = reference(cell);
    const CellTable& table = table_of(own.type);
    int next = own.size();
    for (int side = 0; side < table.face_count; ++side) {
      if (!has_centre(cell, side)) continue;
      const auto face = table.face(side);
      const auto factor = [&](int k) { return 3 * linear.values[face[k % 3]]; };
      const double value = shapes.values[next] = factor(0) * factor(1) * factor(2);
      Point& gradient = shapes.gradients[next++] = Point::Zero();
      for (int k = 0; k < 3; ++k)
        gradient += 3 * factor(k + 1) * factor(k + 2) * linear.gradients[face[k]];
      const auto on_face = [&](int corner) { return std::ranges::count(face, corner) > 0; };
      for (int i = 0; i < own.size(); ++i) {
        if (!std::ranges::all_of(own.parents[i], on_face)) continue;
        const double at_centre = i < table.corners ? -1.0 / 9 : 4.0 / 9;
        shapes.values[i] -= at_centre * value;
        shapes.gradients[i] -= at_centre * gradient;
      }
    }
  }

  Mesh mesh_;
  int order_;
  std::array<std::array<std::shared_ptr<const ReferenceCell>, 8>, 2>
      references_;                              ///< By order and type.
  std::shared_ptr<const LagrangeNodes> nodes_;  ///< Null for order 1.
  std::vector<int> centred_;                    ///< The triangles that have a centre.
};

}  // namespace vhi::detail
