#pragma once

#include <utility>

#include "vhi/core/concepts.hpp"
#include "vhi/core/detail/convex_term.hpp"
#include "vhi/core/detail/to_law.hpp"
#include "vhi/core/detail/user_operator.hpp"
#include "vhi/core/sites.hpp"
#include "vhi/core/structure.hpp"
#include "vhi/detail/access.hpp"
#include "vhi/detail/indirect.hpp"

namespace vhi {

namespace detail {
struct ProblemData;
}

/// The discrete variational-hemivariational inequality: find u with
///
///     0 ∈ A(u) − f + ∂Φ(u) + Σᵢ wᵢ γᵢᵀ ∂jᵢ(γᵢu − offsetᵢ).
///
/// The models make one from a mesh. With a matrix of your own:
///
///     vhi::Problem problem(stiffness, load);
///     problem.add_site(vhi::unilateral(0.1), {.unknowns = {7}});
///     const vhi::Result result = vhi::solve(problem);
///
/// A is fixed, and copies share it. The load and the sites may change between the solves of a
/// `Solver`.
class Problem {
 public:
  Problem(const SparseMatrix& matrix, Vector load, Structure structure = {});

  template <Operator A>
  Problem(A a, const Vector& load, const Structure& structure = {})
      : Problem(detail::erase_operator(std::move(a)), load, structure) {}

  /// Returns the site's number. Sites may share unknowns.
  int add_site(const Law& law, const Site& site);

  /// The same with a `ClarkeRegular` type or a `VectorPotential` as the law.
  template <detail::NotALaw Psi>
  int add_site(const Psi& psi, const Site& site) {
    return add_site(detail::to_law(psi), site);
  }

  /// Sets a convex Φ on all of u. A problem takes one.
  template <ConvexFunction Phi>
  void set_convex_function(Phi phi) {
    set_global(detail::erase_function(std::move(phi)));
  }

  /// Confines u to a convex set K. A problem takes one, with or without a Φ.
  template <ConstraintSet K>
  void set_constraint(K set) {
    set_global(detail::erase_set(std::move(set)));
  }

  /// Replaces f. In a model's problem, f also carries the prescribed values.
  void set_load(Vector load);
  /// Replaces a site's offset, which has an entry for each row of γ.
  void set_offset(int site, const SiteVector& offset);
  /// Replaces a site's law.
  void set_law(int site, const Law& law);
  template <detail::NotALaw Psi>
  void set_law(int site, const Psi& psi) {
    set_law(site, detail::to_law(psi));
  }
  /// Removes all sites, to make way for a new set.
  void clear_sites();

  int size() const;
  int site_count() const;
  const Vector& load() const;
  /// A site as it could be added again, without the unknowns that γ ignores.
  Site site(int site) const;
  Law law(int site) const;

  /// A(u).
  Vector apply(const Vector& u) const;

  /// A'(u), or the metric of an operator that has no Jacobian.
  SparseMatrix jacobian(const Vector& u) const;

  /// ½ uᵀAu − f·u + Φ(u) + Σᵢ wᵢ jᵢ(γᵢu − offsetᵢ), at which a solution is stationary. It is
  /// infinite if u misses a constraint by more than 10⁻⁸ of its size. Throws unless A is a
  /// symmetric matrix, no site scales another, and each convex function has a member `value`.
  double energy(const Vector& u) const;

  /// γᵢu − offsetᵢ for all sites, stacked as `Result::multipliers` is.
  Vector trace(const Vector& u) const;

  /// One site's part of a stacked vector, such as `trace(u)` or `Result::multipliers`.
  SiteVector at_site(int site, const Vector& stacked) const;

 private:
  friend struct detail::Access;

  explicit Problem(detail::ProblemData&& data);
  Problem(const detail::UserOperator& a, const Vector& load, const Structure& structure);
  void set_global(detail::ConvexTerm term);

  detail::Indirect<detail::ProblemData> data_;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/core/detail/problem_impl.hpp"
#endif
