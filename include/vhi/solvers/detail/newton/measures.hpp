#pragma once

#include <algorithm>
#include <array>

#include "vhi/solvers/detail/newton/backend.hpp"

namespace vhi::detail {

/// What the residuals are made of. Forces are squared norms with the weights 1/D.
struct Measures {
  double unbalanced = 0;
  double reaction = 0;    ///< The sites' force.
  double defect = 0;      ///< The force that would move z to p.
  double update = 0;      ///< The force of μ − λ.
  double terms = 0;       ///< The forces in A(u) whose rounding errors enter the others.
  double site_terms = 0;  ///< And those in the laws.
  // The same with the weights 1/D², which make each force the move that it causes.
  double unbalanced_move = 0;
  double driven_move = 0;  ///< Of the load and the sites' force.
  double move_terms = 0;
  double active = 0;  ///< The number of sites on a kink.
  double reach = 0;   ///< The largest |u|.
  double miss = 0;    ///< The largest |z − p|², as a displacement.

  void add(const Measures& other) {
    for (const auto member : sums) this->*member += other.*member;
    reach = std::max(reach, other.reach);
    miss = std::max(miss, other.miss);
  }

  /// Over all processes.
  void combine(const Backend& backend) {
    std::array<double, sums.size()> totals{};
    for (int k = 0; k < count(sums); ++k) totals[k] = this->*sums[k];
    backend.sum(totals);
    for (int k = 0; k < count(sums); ++k) this->*sums[k] = totals[k];
    std::array greatest{reach, miss};
    backend.max(greatest);
    reach = greatest.front();
    miss = greatest.back();
  }

  static constexpr std::array sums{&Measures::unbalanced,      &Measures::reaction,
                                   &Measures::defect,          &Measures::update,
                                   &Measures::terms,           &Measures::site_terms,
                                   &Measures::unbalanced_move, &Measures::driven_move,
                                   &Measures::move_terms,      &Measures::active};
};

}  // namespace vhi::detail
