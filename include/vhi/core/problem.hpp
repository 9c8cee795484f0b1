#pragma once

#include <functional>
#include <utility>

#include "vhi/core/operator.hpp"
#include "vhi/core/sites.hpp"

namespace vhi {

/// What the solvers cannot read from A's entries.
struct Structure {
  /// Unknowns per node: 1, 2 or 3. A node's unknowns are consecutive.
  int block_size = 1;
  /// Vectors of little energy for the multigrid method, as columns: the rigid-body modes in
  /// elasticity. At most 1, 3 or 6 for the three block sizes. Default: the translations.
  Matrix modes{};
  /// If A is singular, a basis of its kernel: the motions that only the sites resist. A matrix
  /// whose kernel consists of translations needs none.
  Matrix kernel{};
};

namespace detail {

struct ProblemData {
  AnyOperator op;
  Vector load;
  Structure structure;
  Sites sites{};
  /// The proximal map of a Φ or K that does not split into sites.
  std::function<Vector(const Vector&, double)> global_prox{};
  /// The load without the terms that only carry prescribed values, if they differ. Those are
  /// 1/h times larger than any real force, and so are no scale for the residual.
  Vector applied_load{};
};

/// The translations that a matrix maps to zero.
inline Matrix free_translations(const BlockMatrix& m) {
  const Vector diagonal = diagonal_of(m);
  Matrix kernel(m.size(), 0);
  Vector image;
  for (int a = 0; a < m.height; ++a) {
    Vector mode = Vector::Zero(m.size());
    for (int i = a; i < m.size(); i += m.height) mode[i] = 1;
    multiply(m, mode, image);
    bool free = true;
    for (int i = 0; i < m.size(); ++i)
      free = free && std::abs(image[i]) <= 32 * epsilon * diagonal[i];
    if (!free) continue;
    kernel.conservativeResize(Eigen::NoChange, kernel.cols() + 1);
    kernel.col(kernel.cols() - 1) = mode;
  }
  return kernel;
}

}  // namespace detail

/// The discrete variational-hemivariational inequality: find u with
///
///     0 ∈ A(u) − f + ∂Φ(u) + Σᵢ wᵢ γᵢᵀ ∂jᵢ(γᵢu − offsetᵢ).
///
/// The models make one from a mesh. With a matrix of your own:
///
///     vhi::Problem problem(stiffness, load);
///     problem.add_site(vhi::unilateral(0.1), {.unknowns = {7}});
///     const vhi::Result result = vhi::solve(problem);
class Problem {
 public:
  Problem(const SparseMatrix& matrix, Vector load, Structure structure = {}) {
    const auto tangent = detail::checked_tangent(matrix, load.size(), structure.block_size);
    if (structure.kernel.size() == 0) structure.kernel = detail::free_translations(*tangent.matrix);
    data_ = {detail::linear_operator(tangent), std::move(load), std::move(structure)};
    check();
  }

  template <Operator A>
  Problem(A a, const Vector& load, const Structure& structure = {})
      : Problem(detail::ProblemData{
            detail::erase_operator(std::move(a), load, structure.block_size), load, structure}) {}

  /// Internal.
  explicit Problem(detail::ProblemData data) : data_(std::move(data)) { check(); }

  /// Returns the site's number. Sites may share unknowns.
  int add_site(const Law& law, const Site& site) { return data_.sites.add(law, site, size()); }

  /// Sets a convex Φ on all of u. One that splits into sites is solved much faster as sites.
  template <ConvexFunction Phi>
  void set_convex_function(Phi phi) {
    set_global(
        [phi = std::move(phi)](const Vector& y, double t) -> Vector { return phi.prox(y, t); });
  }

  /// Confines u to a convex set K. A problem takes either this or a Φ on all of u.
  template <ConstraintSet K>
  void set_constraint(K set) {
    set_global(
        [set = std::move(set)](const Vector& y, double) -> Vector { return set.project(y); });
  }

  int size() const { return data_.op.size; }
  int site_count() const { return data_.sites.size(); }
  const Vector& load() const { return data_.load; }

  /// A(u).
  Vector apply(const Vector& u) const {
    check_size(u);
    Vector out;
    data_.op.apply(u, out);
    return out;
  }

  /// A'(u), or the metric of an operator that has no Jacobian.
  SparseMatrix jacobian(const Vector& u) const {
    check_size(u);
    return detail::to_sparse(*data_.op.tangent(u).matrix);
  }

  /// γᵢu − offsetᵢ for all sites, stacked as `Result::multipliers` is.
  Vector trace(const Vector& u) const {
    check_size(u);
    const auto& sites = data_.sites;
    Vector z(sites.rows());
    for (int r = 0; r < sites.rows(); ++r) z[r] = sites.trace(r, u) - sites.offset[r];
    return z;
  }

  /// One site's part of a stacked vector, such as `trace(u)` or `Result::multipliers`.
  SiteVector at_site(int site, const Vector& stacked) const {
    const auto& sites = data_.sites;
    detail::require(site >= 0 && site < sites.size(), "there is no site ", site);
    detail::require(stacked.size() == sites.rows(), "the vector has ", stacked.size(),
                    " entries, but the sites have ", sites.rows());
    return stacked.segment(sites.first_row[site], sites.rows(site));
  }

  /// Internal.
  const detail::ProblemData& data() const { return data_; }

 private:
  void check() const {
    using detail::require;
    require(size() > 0, "the problem has no unknowns");
    for (int i = 0; i < size(); ++i) {
      require(std::isfinite(data_.load[i]), "load entry ", i, " is ", data_.load[i]);
    }
    const auto& [block_size, modes, kernel] = data_.structure;
    for (const Matrix* m : {&modes, &kernel}) {
      require(m->size() == 0 || (m->rows() == size() && detail::all_finite(*m)),
              "modes and kernel must be finite and have a row for each of the ", size(),
              " unknowns");
    }
    const int most = block_size * (block_size + 1) / 2;
    require(modes.cols() <= most, "block size ", block_size, " allows ", most, " modes, not ",
            modes.cols());
  }

  void check_size(const Vector& u) const {
    detail::require(u.size() == size(), "the vector has ", u.size(), " entries for ", size(),
                    " unknowns");
  }

  void set_global(std::function<Vector(const Vector&, double)> prox) {
    detail::require(
        !data_.global_prox,
        "the problem already has a Φ or K on all of u; give the proximal map of their sum");
    data_.global_prox = std::move(prox);
  }

  detail::ProblemData data_;
};

}  // namespace vhi
