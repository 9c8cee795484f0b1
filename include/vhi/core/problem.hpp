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
/// \include own_problem.cpp
///
/// A is fixed, and copies share it. The load and the sites may change between the solves of a
/// `Solver`.
class Problem {
 public:
  /// With a matrix as A. Throws unless the load is finite and not empty, the matrix is finite and
  /// square of that size, and the `Structure` is in range. A solve throws if a diagonal entry of A
  /// is not positive.
  Problem(const SparseMatrix& matrix, Vector load, Structure structure = {});

  /// With an `Operator` as A, which may be nonlinear. Throws unless the load is finite, not empty
  /// and of the operator's size, and the `Structure` is in range.
  template <Operator A>
  Problem(A a, const Vector& load, const Structure& structure = {})
      : Problem(detail::erase_operator(std::move(a)), load, structure) {}

  /// Adds a site and returns its number, counted from 0. Sites may share unknowns. Throws if a
  /// member of the `Site` is out of range, or if the law takes no argument with as many entries as
  /// γ has rows. A `ScalarLaw` takes one; `radial` applies it to more.
  int add_site(const Law& law, const Site& site);

  /// The same with a `ClarkeRegular` type or a `VectorPotential` as the law.
  template <detail::NotALaw Psi>
  int add_site(const Psi& psi, const Site& site) {
    return add_site(detail::to_law(psi), site);
  }

  /// Sets a convex Φ on all of u. A problem takes one. A second throws.
  template <ConvexFunction Phi>
  void set_convex_function(Phi phi) {
    set_global(detail::erase_function(std::move(phi)));
  }

  /// Confines u to a convex set K. A problem takes one, with or without a Φ. A second throws.
  template <ConstraintSet K>
  void set_constraint(K set) {
    set_global(detail::erase_set(std::move(set)));
  }

  /// Replaces f. In a model's problem, f also carries the prescribed values. Throws unless it has
  /// `size()` finite entries.
  void set_load(Vector load);
  /// Replaces a site's offset, which has an entry for each row of γ. Throws if there is no such
  /// site, or if the offset has another size or is not finite.
  void set_offset(int site, const SiteVector& offset);
  /// Replaces a site's law. Throws if there is no such site, or if the law does not fit the rows of
  /// γ.
  void set_law(int site, const Law& law);
  /// The same with a `ClarkeRegular` type or a `VectorPotential` as the law.
  template <detail::NotALaw Psi>
  void set_law(int site, const Psi& psi) {
    set_law(site, detail::to_law(psi));
  }
  /// Removes all sites, to make way for a new set.
  void clear_sites();

  /// The number of unknowns.
  int size() const;
  /// The sites are numbered from 0 to one less than this.
  int site_count() const;
  /// f, with an entry for each unknown.
  const Vector& load() const;
  /// A site as it could be added again, without the unknowns that γ ignores. Throws if there is no
  /// such site.
  Site site(int site) const;
  /// A site's j. Throws if there is no such site.
  Law law(int site) const;

  /// A(u). Throws unless u has `size()` entries, as do all members that take a u.
  Vector apply(const Vector& u) const;

  /// A'(u), or the metric of an operator that has no Jacobian.
  SparseMatrix jacobian(const Vector& u) const;

  /// ½ uᵀAu − f·u + Φ(u) + Σᵢ wᵢ jᵢ(γᵢu − offsetᵢ), at which a solution is stationary. It is
  /// infinite if u misses a constraint by more than 10⁻⁸ of its size. Throws unless A is a
  /// symmetric matrix, no site scales another, and each convex function has a member `value`. It
  /// also throws if u is not finite.
  double energy(const Vector& u) const;

  /// γᵢu − offsetᵢ for all sites, stacked as `Result::multipliers` is.
  Vector trace(const Vector& u) const;

  /// One site's part of a stacked vector, such as `trace(u)` or `Result::multipliers`. Throws if
  /// there is no such site, or unless the vector has an entry for each row of all sites.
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
