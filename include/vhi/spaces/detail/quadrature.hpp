#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "vhi/mesh/mesh.hpp"
#include "vhi/spaces/detail/rule.hpp"

namespace vhi::detail {

/// Gauss-Legendre on a segment, exact to degree 2n − 1, from the roots of Legendre's polynomial.
inline Rule gauss_rule(int n) {
  Rule rule;
  for (int i = 0; i < n; ++i) {
    double x = -std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
    double slope = 1;
    for (int iteration = 0; iteration < 8; ++iteration) {
      double value = 1;
      double previous = 0;
      for (int k = 1; k <= n; ++k)
        previous = std::exchange(value, ((2 * k - 1) * x * value - (k - 1) * previous) / k);
      slope = n * (x * value - previous) / (x * x - 1);
      x -= value / slope;
    }
    rule.push_back({{(1 - x) / 2, (1 + x) / 2}, 1 / ((1 - x * x) * slope * slope)});
  }
  return rule;
}

/// A rule of some degree on a simplex. Above degree 2 it is a product of Gauss rules, collapsed.
inline Rule simplex_rule(int dimension, int degree) {
  if (dimension == 1) return gauss_rule(degree / 2 + 1);
  const double corners = dimension + 1;
  Rule rule;
  if (degree <= 2) {
    const double low = degree <= 1 ? 1 / corners : (1 - 1 / std::sqrt(corners + 1)) / corners;
    for (int k = 0; k < (degree <= 1 ? 1 : dimension + 1); ++k) {
      rule.push_back({{low, low, low, dimension == 3 ? low : 0}, degree <= 1 ? 1 : 1 / corners});
      rule.back().at[k] = 1 - dimension * low;
    }
    return rule;
  }
  const Rule base = simplex_rule(dimension - 1, degree);
  for (const auto& height : gauss_rule((degree + dimension + 1) / 2)) {
    for (RulePoint point : base) {
      for (double& coordinate : point.at) coordinate *= height.at[0];
      point.at[dimension] = height.at[1];
      point.weight *= dimension * height.weight * std::pow(height.at[0], dimension - 1);
      rule.push_back(point);
    }
  }
  return rule;
}

/// The nodes of an edge as a rule: the trapezoidal rule, or Gauss-Lobatto for order 2 and 3.
inline Rule lobatto_rule(int order) {
  if (order == 1) return {{{1, 0}, 0.5}, {{0, 1}, 0.5}};
  if (order == 2) return {{{1, 0}, 1.0 / 6}, {{0.5, 0.5}, 2.0 / 3}, {{0, 1}, 1.0 / 6}};
  const double s = (1 - 1 / std::sqrt(5.0)) / 2;
  return {{{1, 0}, 1.0 / 12}, {{1 - s, s}, 5.0 / 12}, {{s, 1 - s}, 5.0 / 12}, {{0, 1}, 1.0 / 12}};
}

/// Calls `visit(x, weight)` for a rule on a cell. A polygon is cut into triangles that lie inside
/// it.
template <class Visit>
void integrate(const Shape& cell, const Rule& rule, const Visit& visit) {
  const auto simplex = [&](std::array<int, 4> corners, double measure) {
    for (const auto& point : rule) {
      Point x = Point::Zero();
      for (int k = 0; k <= cell.dimension; ++k) x += point.at[k] * cell[corners[k]];
      visit(x, measure * point.weight);
    }
  };
  if (cell.size() == cell.dimension + 1) {
    simplex({0, 1, 2, 3}, cell.signed_measure());
    return;
  }
  for (const auto& [a, b, c] : cell.triangles())
    simplex({a, b, c, 0}, turn(cell[a], cell[b], cell[c]) / 2);
}

}  // namespace vhi::detail
