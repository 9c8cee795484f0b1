#pragma once

#include <algorithm>
#include <vector>

#include "vhi/solvers/detail/newton/iterate.hpp"

namespace vhi::detail {

/// The convex sites that tie nodes to each other, as laws on differences or on the gradient do.
/// Where they fill the domain, they are a part of the body rather than a constraint on it.
class Chains {
 public:
  Chains(const Backend& backend, const ProblemData& problem) : sites_(problem.sites) {
    if (!backend.serial || sites_.coupled || !sites_.joints.empty()) return;
    const int block = problem.structure->block_size;
    std::vector<char> tied;
    for (int i = 0; i < sites_.size(); ++i) {
      if (sites_.model(i).softening.falls()) {
        links_.clear();
        return;
      }
      const auto unknowns = sites_.unknowns(i);
      const auto elsewhere = [&](int unknown) { return unknown / block != unknowns[0] / block; };
      if (count(unknowns) >= tuning::wide_site || sites_.is_mortar(i) ||
          std::ranges::none_of(unknowns, elsewhere))
        continue;
      links_.push_back(i);
      kinked_ = kinked_ || sites_.model(i).kinked;
      on_differences_ = on_differences_ || is_difference(i);
      tied.resize(problem.op.size / block);
      for (const int unknown : unknowns) tied[unknown / block] = 1;
    }
    if (links_.empty()) return;
    const auto held = problem.prescribed ? std::ranges::count(*problem.prescribed, 1) / block : 0;
    fills_ = static_cast<double>(std::ranges::count(tied, 1)) >=
             tuning::chained_share * static_cast<double>(count(tied) - held);
    moduli_.resize(sites_.laws.size());
  }

  /// Whether to take the penalty path after so many steps. Where many links fill the domain, full
  /// steps have a chance only from a warm start or without kinks, and only until they first fail.
  bool need_path(int steps, bool warm, bool full_steps) const {
    if (links_.empty()) return false;
    if (fills_ && count(links_) >= tuning::chained_sites && (!full_steps || (kinked_ && !warm)))
      return true;
    return steps >= tuning::steps_before_path;
  }

  /// Where a law is far stiffer than A, as in a p-Laplacian with little conductivity, A's diagonal
  /// is no scale for the penalties. The law's mean stiffness at the iterate is then added to it.
  /// Returns whether that has changed. A law on values acts point by point, and needs none of this.
  bool take_stiffness(Iterate& at) {
    if (!fills_ || !on_differences_) return false;
    struct Sums {
      double of_law = 0;
      double of_site = 0;
      double squares = 0;
    };
    std::vector<Sums> sums(moduli_.size());
    for (const int i : links_) {
      const auto [squared, energy] = stored(at.state, i);
      Sums& sum = sums[sites_.law[i]];
      sum.of_law += sites_.weight[i] * energy;
      sum.of_site += sites_.weight[i] * squared * at.state.stiffness[i];
      sum.squares += sites_.weight[i] * squared;
    }
    bool grows = false;
    for (int k = 0; k < count(sums); ++k) {
      if (!(sums[k].of_law > tuning::dominant_law * sums[k].of_site)) continue;
      moduli_[k] = sums[k].of_law / sums[k].squares;
      grows = true;
    }
    if (!grows) return false;
    Vector diagonal = zeros(at.u.size());
    for (const int i : links_) {
      for (int k = sites_.start[sites_.first_row[i]]; k < sites_.start[sites_.first_row[i + 1]];
           ++k)
        diagonal[sites_.unknown[k]] +=
            sites_.weight[i] * moduli_[sites_.law[i]] * std::pow(sites_.coefficient[k], 2);
    }
    at.add_to_diagonal(std::move(diagonal));
    return true;
  }

 private:
  struct Stored {
    double squared;  ///< |p|².
    double energy;   ///< That times the law's stiffness along p.
  };

  /// Whether the site's first row vanishes for a uniform u.
  bool is_difference(int site) const {
    const int row = sites_.first_row[site];
    double sum = 0;
    for (int k = sites_.start[row]; k < sites_.start[row + 1]; ++k) sum += sites_.coefficient[k];
    return sum * sum < epsilon * sites_.squared_norm(row);
  }

  /// The stiffness is the lesser of the tangent and the secant, so that neither a yield stress nor
  /// a steep barrier counts.
  Stored stored(const SiteState& state, int i) const {
    const int first = sites_.first_row[i];
    const int size = sites_.rows(i);
    const double* const force = &state.multiplier[first];
    const auto point = [&](int a) { return state.z[first + a] - state.defect[first + a]; };
    double squared = 0;
    double work = 0;
    double yields = 0;
    double resists = 0;
    for (int a = 0; a < size; ++a) {
      squared += point(a) * point(a);
      work += point(a) * force[a];
      for (int b = 0; b < size; ++b) {
        yields += force[a] * state.slope(i)[a * size + b] * force[b];
        resists += force[a] * state.rest(i)[a * size + b] * force[b];
      }
    }
    if (!(yields > 0 && work > 0) || state.is_held(i)) return {squared, 0};
    return {squared, std::min(work, squared * resists / (state.step[i] * yields))};
  }

  const Sites& sites_;
  std::vector<int> links_;
  bool fills_ = false;
  bool kinked_ = false;
  bool on_differences_ = false;
  std::vector<double> moduli_;  ///< For each law, the stiffness that is added.
};

}  // namespace vhi::detail
