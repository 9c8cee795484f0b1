#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/core/detail/block_matrix.hpp"
#include "vhi/detail/lists.hpp"
#include "vhi/linear/detail/tuning.hpp"
#include "vhi/solvers/detail/newton/site_state.hpp"

namespace vhi::detail {

/// Which linearisation of the laws a step uses.
struct Linearisation {
  /// The stiffness of a kink, in units of the site's own. Towards infinity the step is Newton's for
  /// the equation z = p. At 0, meaning 1/t, it is Newton's for the augmented Lagrangian in u.
  double penalty = 0;
  /// Drops falling slopes, and the dependence of one site on another. The step then descends.
  bool monotone = false;
  /// A stiffness to add to H, stored as the slopes of `SiteState` are.
  const Vector* secants = nullptr;
};

/// μ − λ, with λ cut to the length of μ. A secant with that stays monotone.
inline Point turn_of_force(const Point& force, const Point& expected) {
  return force - force.norm() / std::max(force.norm(), expected.norm()) * expected;
}

/// The linear model λ⁺ = c + H δz of the laws, and its stiffness S = Σ w γᵀ H γ.
///
/// With D = ∂p/∂y, and 1/(εt) the stiffness of a kink, Newton's equation for z = p is
/// t (D + ε(I − D)) (λ⁺ − λ) = (I − D) δz + z − p.
class SiteModel {
 public:
  /// S also has room for the diagonal entries of the `extra` unknowns. It leaves out the sites in
  /// the sorted list `apart`.
  SiteModel(const SiteState& state, int unknowns, int block_size, const std::vector<int>& extra,
            std::vector<int> apart = {})
      : state_(state),
        apart_(std::move(apart)),
        sites_(state.sites),
        constant_(sites_.rows()),
        tangents_(zeros(static_cast<Eigen::Index>(sites_.rows()) * sites_.widest)),
        coupling_(Vector::Zero(sites_.coupled ? sites_.rows() : 0)),
        places_(unknowns / block_size) {
    // The nodes that a site ties together: its own, and those of the site that scales it.
    Lists ties;
    ties.start.reserve(sites_.size() + extra.size() + 1);
    ties.items.reserve(sites_.unknown.size() + extra.size());
    std::vector<int> nodes;
    for (int i = 0; i < sites_.size(); ++i) {
      nodes.clear();
      for (const int site : {i, sites_.scaled_by[i]}) {
        if (site < 0 || is_apart(site)) continue;
        for (const int unknown : sites_.unknowns(site)) nodes.push_back(unknown / block_size);
      }
      ties.add(nodes);
    }
    for (const int unknown : extra) ties.add(std::array{unknown / block_size});
    const Lists at_node =
        invert(ties.size(), unknowns / block_size, [&](int i) { return ties[i]; });
    matrix = zero_matrix(at_node.size(), block_size, [&](int node, const auto& insert) {
      for (const int tie : at_node[node]) {
        for (const int other : ties[tie]) insert(other);
      }
    });
    for (int node = 0; node < matrix.rows() && !eased; ++node) {
      if (matrix.row(node).size() > 1) eased = matrix;
    }
  }

  void linearise(Linearisation how) {
    parallel_for(sites_.size(), [&](int i) { linearise_site(i, how); });
    if (how.secants != nullptr) add_scaled(tangents_, 1, *how.secants);
    symmetric = largest(coupling_) == 0;
    matrix.set_zero();
    if (eased) ease(*eased);
    for (int i = 0; i < sites_.size(); ++i) {
      if (is_apart(i)) continue;
      const int first = sites_.first_row[i];
      const int size = sites_.rows(i);
      add_site(matrix, i, sites_.weight[i]);
      const int other = sites_.scaled_by[i];
      for (int r = first; other >= 0 && r < first + size; ++r) {
        const int other_row = sites_.first_row[other];
        constant_[r] += coupling_[r] * (constant_[other_row] - state_.multiplier[other_row]);
        add_entries(matrix, r, other_row, sites_.weight[i] * coupling_[r] * *tangent(other));
      }
    }
  }

  /// Instead makes S = Σ w α γᵀγ, which outweighs the falling slopes of the laws.
  void set_softening() {
    matrix.set_zero();
    for (int i = 0; i < sites_.size(); ++i) {
      if (sites_.scaled_by[i] >= 0 || !sites_.model(i).softening.certain) continue;
      for (int r = sites_.first_row[i]; r < sites_.first_row[i + 1]; ++r)
        add_entries(matrix, r, r, sites_.weight[i] * sites_.model(i).softening.slope);
    }
  }

  /// Adds a spring on one of the extra unknowns.
  void pin(int unknown, double stiffness) {
    matrix.entry(unknown, unknown) += stiffness;
    if (eased) eased->entry(unknown, unknown) += stiffness;
  }

  /// c.
  const Vector& constant() const { return constant_; }
  Vector& constant() { return constant_; }
  /// ε.
  double slack(int i, Linearisation how) const {
    return 1 / std::clamp(how.penalty * state_.stiffness[i] * state_.step[i], 1.0,
                          state_.penalised ? infinity : tuning::most_penalty);
  }
  /// H of a site, without its dependence on another.
  const double* tangent(int site) const { return tangents_.data() + state_.place(site); }

  /// λ⁺ for a step δz.
  void multipliers(const Vector& dz, Vector& result) const {
    assign(result, constant_);
    parallel_for(sites_.size(), [&](int i) {
      const int first = sites_.first_row[i];
      const int size = sites_.rows(i);
      for (int e = 0; e < size * size; ++e)
        result[first + e % size] += tangent(i)[e] * dz[first + e / size];
      const int other = sites_.scaled_by[i];
      for (int r = first; other >= 0 && r < first + size; ++r)
        result[r] += coupling_[r] * *tangent(other) * dz[sites_.first_row[other]];
    });
  }

  BlockMatrix matrix;
  std::optional<BlockMatrix> eased;  ///< See `StepSystem::eased_sites`.
  std::vector<int> stiff_nodes;      ///< Likewise.
  bool symmetric = true;

 private:
  bool is_apart(int site) const { return std::ranges::binary_search(apart_, site); }

  void ease(BlockMatrix& s) {
    s.set_zero();
    stiff_nodes.clear();
    for (int i = 0; i < sites_.size(); ++i) {
      const int size = sites_.rows(i);
      double greatest = 0;
      for (int a = 0; a < size; ++a)
        greatest = std::max(greatest, std::abs(tangent(i)[a * size + a]));
      if (is_apart(i)) continue;
      const double limit = tuning::cut_off_stiffness * state_.stiffness[i];
      if (greatest > 0) add_site(s, i, sites_.weight[i] * std::min(1.0, limit / greatest));
      const int first = sites_.first_row[i];
      const bool scaled =
          sites_.scaled_by[i] >= 0 &&
          std::any_of(&coupling_[first], &coupling_[first] + size, [](double c) { return c != 0; });
      if (greatest <= limit && !scaled) continue;
      if (sites_.pivot(i) >= 0) {
        if (greatest > limit) stiff_nodes.push_back(sites_.pivot(i) / s.height);
        continue;
      }
      for (const int unknown : sites_.unknowns(i)) stiff_nodes.push_back(unknown / s.height);
    }
    sort_unique(stiff_nodes);
  }

  /// ∂μ/∂(bound) is D μ/bound: a slipping site's force is proportional to its bound.
  double coupling_factor(int i, Linearisation how) const {
    return how.monotone || !(state_.bound[i] > 0) ? 0 : state_.step[i] / state_.bound[i];
  }

  void linearise_site(int i, Linearisation how) {
    const int first = sites_.first_row[i];
    const int size = sites_.rows(i);
    const double* const given = state_.slope(i);
    if (size == 1 && *state_.rest(i) == 0 &&
        sites_.scaled_by[i] < 0) {  // most sites of a domain are idle
      tangents_[state_.place(i)] = 0;
      constant_[first] = state_.multiplier[first];
      add_scalar_secant(i, how.penalty);
      return;
    }
    double shrink = 1;  // leaves D no eigenvalue above 1
    for (int a = 0; how.monotone && a < size && !sites_.model(i).softening.convex(); ++a) {
      double sum = 0;
      for (int b = 0; b < size; ++b) sum += std::abs(given[a * size + b]);
      shrink = std::max(shrink, sum);
    }
    const double epsilon_i = slack(i, how);
    std::array<double, 9> slope{};
    std::array<double, 9> rest{};
    std::array<double, 9> inverse{};
    for (int a = 0, e = 0; a < size; ++a) {
      constant_[first + a] = state_.trial[first + a];
      for (int b = 0; b < size; ++b, ++e) {
        slope[e] = given[e] / shrink;
        rest[e] = (state_.rest(i)[e] + (a == b ? shrink - 1 : 0)) / shrink;
        inverse[e] = state_.step[i] * (slope[e] + epsilon_i * rest[e]);
      }
    }
    double* const h = tangents_.data() + state_.place(i);
    std::fill_n(h, size * size, 0.0);
    invert_block(size, inverse.data());
    multiply_add(size, size, inverse.data(), rest.data(), h);
    if (state_.penalised) {  // μ holds at z = p + μ/(κd), for the model's κ
      std::array<double, 3> shift{};
      for (int a = 0; a < size; ++a)
        shift[a] = state_.defect[first + a] -
                   state_.trial[first + a] / (how.penalty * state_.stiffness[i]);
      multiply_add(size, 1, h, shift.data(), &constant_[first]);
      return;
    }
    multiply_add(size, 1, inverse.data(), &state_.defect[first], &constant_[first]);
    if (how.penalty > 0 && size > 1 && !state_.on_kink(i)) add_secant(i, how.penalty);
    if (size == 1 && sites_.scaled_by[i] < 0 && !state_.on_kink(i))
      add_scalar_secant(i, how.penalty);
    if (sites_.scaled_by[i] < 0) return;
    std::array<double, 3> force{};
    multiply_add(size, 1, slope.data(), &state_.multiplier[first], force.data());
    for (double& entry : force) entry *= coupling_factor(i, how);
    std::fill_n(&coupling_[first], size, 0.0);
    multiply_add(size, 1, inverse.data(), force.data(), &coupling_[first]);
  }

  /// Where a radial law's force has turned away from λ, its tangent would throw the site back
  /// across the origin. Hintermüller and Stadler's term, the symmetric part of (μ − λ) pᵀ/|p|²,
  /// brings it to rest there. It vanishes at the solution.
  void add_secant(int i, double penalty) {
    const LawModel& law = sites_.model(i);
    if (law.profile() == nullptr || !law.kinked) return;
    const int first = sites_.first_row[i];
    const int size = sites_.rows(i);
    Point p = Point::Zero();
    Point force = Point::Zero();
    Point expected = Point::Zero();
    for (int a = 0, r = first; a < size; ++a, ++r) {
      p[a] = state_.z[r] - state_.defect[r];
      force[a] = state_.multiplier[r];
      expected[a] = state_.trial[r];
    }
    if (!(force.dot(p) > 0)) return;
    const Point turn = turn_of_force(force, expected);
    const double factor =
        std::min(1 / p.dot(p), penalty * state_.stiffness[i] / (turn.norm() * p.norm()));
    double* const h = tangents_.data() + state_.place(i);
    for (int a = 0; a < size; ++a) {
      for (int b = 0; b < size; ++b) {
        const double secant = factor * (turn[a] * p[b] + turn[b] * p[a]) / 2;
        h[a * size + b] += secant;
        constant_[first + a] += secant * state_.defect[first + b];
      }
    }
  }

  /// The same for a scalar law, where a step has carried the site over a jump.
  void add_scalar_secant(int i, double penalty) {
    const int r = sites_.first_row[i];
    if (penalty == 0 || state_.trial[r] == state_.multiplier[r]) return;
    const double secant =
        std::min(sites_.model(i).secant(state_.z[r] - state_.defect[r], state_.trial[r]),
                 penalty * state_.stiffness[i]);
    tangents_[state_.place(i)] += secant;
    constant_[r] += secant * state_.defect[r];
  }

  /// S += factor γᵀHγ for one site.
  void add_site(BlockMatrix& s, int site, double factor) {
    const int first = sites_.first_row[site];
    const int size = sites_.rows(site);
    for (int a = 0; a < size; ++a) {
      for (int b = 0; b < size; ++b)
        add_entries(s, first + a, first + b, factor * tangent(site)[b * size + a]);
    }
  }

  /// S += factor γ_rowᵀ γ_column.
  void add_entries(BlockMatrix& s, int row, int column, double factor) {
    if (factor == 0) return;
    const int b = s.height;
    for (int k = sites_.start[row]; k < sites_.start[row + 1]; ++k) {
      const int i = sites_.unknown[k];
      // A site's unknowns mostly share their long rows, so the places are listed and not searched.
      for (int place = s.start[i / b]; place < s.start[i / b + 1]; ++place)
        places_[s.column[place]] = place;
      for (int l = sites_.start[column]; l < sites_.start[column + 1]; ++l) {
        const int j = sites_.unknown[l];
        assert(places_[j / b] == s.find(i / b, j / b));
        s.block(places_[j / b])[j % b * b + i % b] +=
            factor * sites_.coefficient[k] * sites_.coefficient[l];
      }
    }
  }

  const SiteState& state_;
  std::vector<int> apart_;
  const Sites& sites_;
  Vector constant_;
  Vector tangents_;
  Vector coupling_;     ///< ∂λ⁺/∂(bound).
  Buffer<int> places_;  ///< For each column, its block in the row at hand.
};

}  // namespace vhi::detail
