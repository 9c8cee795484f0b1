#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "vhi/contact/detail/geometry/traces.hpp"
#include "vhi/models/detail/physics/model_data.hpp"

namespace vhi::detail {

/// Moves the mass of the contact nodes to their neighbours.
///
/// A node with mass cannot stop at once, so the trapezoidal rule would make it rattle and gain
/// energy. Without mass it follows its neighbours and the obstacle, and the pressure is smooth.
/// With P giving each such node a mean of its neighbours, the matrix is PᵀMP. That keeps the total
/// mass.
class MassShift {
 public:
  /// `mass` has one unknown for each node.
  MassShift(const ModelData& model, const BlockMatrix& mass) : shares_(mass.rows()) {
    const std::vector<char> touching = contact_nodes(model);
    for (int node = 0; node < mass.rows(); ++node) {
      if (touching[node] == 0) shares_[node] = {{node, 1}};
    }
    // At a corner, all neighbours may touch as well. Such a node takes theirs in a second pass.
    for (int pass = 0; pass < 2; ++pass) {
      std::vector<std::pair<int, std::vector<Share>>> found;
      for (int node = 0; node < mass.rows(); ++node) {
        if (shares_[node].empty())
          found.emplace_back(node, mean_of_neighbours(model.space(), mass, node));
      }
      for (auto& [node, shares] : found) shares_[node] = std::move(shares);
    }
    for (int node = 0; node < mass.rows(); ++node) {
      if (shares_[node].empty()) shares_[node] = {{node, 1}};  // a body with no other nodes
    }
  }

  /// PᵀMP, for each of some components.
  BlockMatrix matrix(const BlockMatrix& mass, int components) const {
    std::vector<std::vector<Share>> givers(mass.rows());
    for (int node = 0; node < mass.rows(); ++node) {
      for (const auto& [taker, share] : shares_[node]) givers[taker].push_back({node, share});
    }
    const auto for_row = [&](int i, const auto& visit) {
      for (const auto& [giver, own] : givers[i]) {
        for (int k = mass.start[giver]; k < mass.start[giver + 1]; ++k) {
          for (const auto& [j, share] : shares_[mass.column[k]])
            visit(j, own * mass.value[k] * share);
        }
      }
    };
    BlockMatrix shifted = zero_matrix(mass.rows(), components, [&](int i, const auto& insert) {
      insert(i);
      for_row(i, [&](int j, double /*entry*/) { insert(j); });
    });
    parallel_for(mass.rows(), [&](int i) {
      for_row(i, [&](int j, double entry) {
        double* const block = shifted.at(i, j);
        for (int a = 0; a < components; ++a) block[a * (components + 1)] += entry;
      });
    });
    return shifted;
  }

  /// Pᵀf. A weight must act where the mass is, or a falling body would strain.
  Vector spread(const Vector& forces, int components) const {
    Vector moved = zeros(forces.size());
    for (int i = 0; i < forces.size(); ++i) {
      for (const auto& [node, share] : shares_[i / components])
        moved[node * components + i % components] += share * forces[i];
    }
    return moved;
  }

 private:
  struct Share {
    int node;
    double share;
  };

  static std::vector<char> contact_nodes(const ModelData& model) {
    const AnySpace& space = model.space();
    std::vector<char> touching(space.size(), 0);
    for (const ContactZone& zone : model.zones) {
      for (const int node : zone.lone_nodes) touching[node] = 1;
      for (const auto* facets : {&zone.facets, &zone.opposite_facets}) {
        for (const int f : *facets) {
          if (!is_surface(space, f)) continue;
          for (const int node : space.facet_nodes(f)) touching[node] = 1;
        }
      }
    }
    return touching;
  }

  /// The nearest weigh by far the most, so that the mass hardly moves along the surface.
  std::vector<Share> mean_of_neighbours(const AnySpace& space, const BlockMatrix& mass,
                                        int node) const {
    std::vector<Share> mean;
    double total = 0;
    for (const int other : mass.row(node)) {
      if (shares_[other].empty()) continue;
      const double weight = std::pow((space.position(other) - space.position(node)).norm(), -4);
      total += weight;
      for (const auto& [taker, share] : shares_[other]) mean.push_back({taker, weight * share});
    }
    for (Share& part : mean) part.share /= total;
    return mean;
  }

  std::vector<std::vector<Share>> shares_;  ///< The rows of P.
};

}  // namespace vhi::detail
