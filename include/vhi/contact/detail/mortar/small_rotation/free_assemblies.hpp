#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/contact/detail/geometry/rotation_site.hpp"
#include "vhi/contact/detail/mortar/interfaces.hpp"
#include "vhi/core/detail/null_space.hpp"
#include "vhi/spaces/detail/bodies.hpp"
#include "vhi/spaces/detail/rigid_cell.hpp"

namespace vhi::detail {

/// Bodies that meet only each other, and may turn together.
///
/// Their contact forces act on points that were apart at the start, so in linear elasticity they
/// leave a small couple. Left free, the assembly would turn until the contact itself took that up,
/// and the tractions would be wrong. So one body's rotation is held.
class FreeAssemblies {
 public:
  FreeAssemblies() = default;

  explicit FreeAssemblies(const InterfaceInput& input) {
    const Prescribed& prescribed = input.prescribed;
    if (input.space->revolved) return;
    const Lists pieces = find_bodies(*input.space);
    const Lists members = assemblies_of(input, pieces);
    for (int k = 0; k < members.size(); ++k) {
      if (members[k].empty()) continue;
      Assembly assembly;
      for (const int piece : members[k])
        assembly.nodes.insert(assembly.nodes.end(), pieces[piece].begin(), pieces[piece].end());
      find_motions(*input.space, prescribed, assembly);
      if (assembly.axes.empty()) continue;
      const int largest =
          std::ranges::max(members[k], {}, [&](int piece) { return pieces[piece].size(); });
      assembly.held = spread_nodes(input.space->mesh(), pieces[largest],
                                   std::vector<char>(prescribed.fixed.size(), 0));
      all_.push_back(std::move(assembly));
    }
  }

  void add_holds(const InterfaceInput& input, int producer, Sites& sites) const {
    const Mesh& mesh = input.space->mesh();
    const Prescribed& prescribed = input.prescribed;
    int number = 0;
    for (const Assembly& assembly : all_) {
      for (const Point& axis : assembly.axes) {
        Site site = rotation_site(mesh, assembly.held, axis);
        for (int e = 0; e < site.map.size(); ++e)
          site.map(e) *= prescribed.fixed[site.unknowns[e]] != 0 ? 0 : 1;
        site.key = model_key(producer, number++);
        sites.add(bilateral(), site, count(prescribed.fixed));
      }
    }
  }

  /// A motion that the loads drive and that a hold would hide, or an empty vector.
  Vector driven_motion(const AnySpace& space, const Vector& load) const {
    constexpr double noticeable = 1e-3;  // of the loads' separate works
    const int d = space.mesh().dimension();
    for (const Assembly& assembly : all_) {
      for (int j = 0; j < assembly.motions.cols(); ++j) {
        Vector motion = zeros(load.size());
        double gross = 0;
        for (const int node : assembly.nodes) {
          const Point x = (space.position(node) - assembly.centre) / assembly.size;
          for (int e = 0; e < d * assembly.motions.rows(); ++e)
            motion[node * d + e % d] += assembly.motions(e / d, j) * rigid_mode(d, e / d, e % d, x);
          gross += TracePoint{.nodes = {node}}.value(load, d).norm();
        }
        const double work = dot(motion, load);
        if (std::abs(work) > noticeable * gross) return work * motion;
      }
    }
    return {};
  }

 private:
  struct Assembly {
    std::vector<int> nodes;
    Point centre = Point::Zero();
    double size = 0;
    Matrix motions;  ///< Those that no support prevents, in the rigid modes.
    std::vector<Point> axes;
    std::vector<int> held;
  };

  /// The pieces that zones join, unless something else may hold one of them.
  static Lists assemblies_of(const InterfaceInput& input, const Lists& pieces) {
    const Mesh& mesh = input.space->mesh();
    std::vector<int> piece_of(input.space->size());
    for (int piece = 0; piece < pieces.size(); ++piece) {
      for (const int node : pieces[piece]) piece_of[node] = piece + 1;
    }
    DisjointSets sets(pieces.size() + 1);  // 0 is the ground
    std::vector<int> meets(pieces.size() + 1, 0);
    for (const ContactZone& zone : input.zones) {
      const int first = zone.contact.against ? piece_of[mesh.facet(zone.facets[0])[0]] : 0;
      meets[first] = 1;
      for (const auto* facets : {&zone.facets, &zone.opposite_facets}) {
        for (const int f : *facets) sets.join(first, piece_of[mesh.facet(f)[0]]);
      }
      for (const int node : zone.lone_nodes) sets.join(0, piece_of[node]);
    }
    for (const Region* region : input.held) {
      for (int k = 0; k < region->size(); ++k) sets.join(0, piece_of[mesh.cell((*region)[k])[0]]);
    }
    std::vector<std::vector<int>> roots(pieces.size());
    for (int piece = 1; piece <= pieces.size(); ++piece) meets[sets.root(piece)] |= meets[piece];
    for (int piece = 1; piece <= pieces.size(); ++piece) {
      if (sets.root(piece) > 0 && meets[sets.root(piece)] != 0)
        roots[piece - 1] = {sets.root(piece) - 1};
    }
    return invert(pieces.size(), pieces.size(), [&](int piece) { return roots[piece]; });
  }

  static void find_motions(const AnySpace& space, const Prescribed& prescribed,
                           Assembly& assembly) {
    const int d = space.mesh().dimension();
    const int modes = d * (d + 1) / 2;
    for (const int node : assembly.nodes)
      assembly.centre += space.position(node) / count(assembly.nodes);
    for (const int node : assembly.nodes)
      assembly.size = std::max(assembly.size, (space.position(node) - assembly.centre).norm());
    Matrix held = Matrix::Zero(modes, modes);
    for (const int node : assembly.nodes) {
      const Point x = (space.position(node) - assembly.centre) / assembly.size;
      for (int a = 0; a < d; ++a) {
        for (int e = 0; prescribed.fixed[node * d + a] != 0 && e < held.size(); ++e)
          held(e) += rigid_mode(d, e % modes, a, x) * rigid_mode(d, e / modes, a, x);
      }
    }
    assembly.motions = null_space(held, 0);
    for (int j = 0; j < assembly.motions.cols(); ++j) {
      Point axis = Point::Zero();
      for (int k = d; k < modes; ++k) axis[d == 2 ? 2 : k - d] = assembly.motions(k, j);
      for (const Point& earlier : assembly.axes) axis -= axis.dot(earlier) * earlier;
      if (axis.norm() > 1e-6) assembly.axes.emplace_back(axis / axis.norm());
    }
  }

  std::vector<Assembly> all_;
};

}  // namespace vhi::detail
