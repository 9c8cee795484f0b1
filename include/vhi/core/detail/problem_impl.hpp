#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/core/detail/energy.hpp"
#include "vhi/core/detail/problem_data.hpp"
#include "vhi/core/problem.hpp"
#include "vhi/detail/share.hpp"

namespace vhi {

namespace detail {

/// The translations that a matrix maps to zero.
inline Matrix free_translations(const Tangent& tangent) {
  const BlockMatrix& m = *tangent.matrix;
  const Vector& diagonal = *tangent.diagonal;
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
    append_column(kernel, mode);
  }
  return kernel;
}

inline void check_load(const Vector& load) {
  require(load.size() > 0, "the problem has no unknowns");
  for (int i = 0; i < load.size(); ++i)
    require(std::isfinite(load[i]), "load entry ", i, " is ", load[i]);
}

inline std::shared_ptr<const Structure> checked_structure(Structure structure, int size) {
  for (const Matrix* m : {&structure.modes, &structure.kernel}) {
    require(m->size() == 0 || (m->rows() == size && all_finite(*m)),
            "modes and kernel must be finite and have a row for each of the ", size, " unknowns");
  }
  const int most = structure.block_size * (structure.block_size + 1) / 2;
  require(structure.modes.cols() <= most, "block size ", structure.block_size, " allows ", most,
          " modes, not ", structure.modes.cols());
  return share<const Structure>(std::move(structure));
}

inline ProblemData linear_problem(const SparseMatrix& matrix, Vector load, Structure structure) {
  const int size = count(load);
  const Tangent tangent = checked_tangent(matrix, size, structure.block_size);
  if (structure.kernel.size() == 0) structure.kernel = free_translations(tangent);
  return {linear_operator(tangent), std::move(load), checked_structure(std::move(structure), size)};
}

inline void check_size(const ProblemData& problem, const Vector& u) {
  require(u.size() == problem.op.size, "the vector has ", u.size(), " entries for ",
          problem.op.size, " unknowns");
}

}  // namespace detail

VHI_INLINE Problem::Problem(detail::ProblemData&& data) : data_(std::move(data)) {
  detail::check_load(data_->load);
}

VHI_INLINE Problem::Problem(const SparseMatrix& matrix, Vector load, Structure structure)
    : Problem(detail::linear_problem(matrix, std::move(load), std::move(structure))) {}

VHI_INLINE Problem::Problem(const detail::UserOperator& a, const Vector& load,
                            const Structure& structure)
    : Problem(detail::ProblemData{detail::checked_operator(a, load, structure.block_size), load,
                                  detail::checked_structure(structure, a.size)}) {}

VHI_INLINE int Problem::add_site(const Law& law, const Site& site) {
  return data_->sites.add(law, site, size());
}

VHI_INLINE void Problem::set_global(detail::ConvexTerm term) {
  std::vector<detail::ConvexTerm>& terms = data_->globals;
  for (const detail::ConvexTerm& other : terms) {
    detail::require(
        other.is_set != term.is_set,
        term.is_set
            ? "the problem already has a K on all of u; give the projection on their intersection"
            : "the problem already has a Φ on all of u; give the proximal map of their sum");
  }
  terms.push_back(std::move(term));
  if (terms.front().is_set) std::swap(terms.front(), terms.back());
}

VHI_INLINE void Problem::set_load(Vector load) {
  detail::check_size(*data_, load);
  detail::check_load(load);
  // The change counts as an applied force, so the part that carries prescribed values stays apart.
  for (Vector* part : {&data_->applied_load, &data_->outer_load}) {
    for (int i = 0; i < part->size(); ++i) (*part)[i] += load[i] - data_->load[i];
  }
  data_->load = std::move(load);
}

VHI_INLINE void Problem::set_offset(int site, const SiteVector& offset) {
  detail::check_site(*data_, site);
  detail::Sites& sites = data_->sites;
  detail::require(offset.size() == sites.rows(site), "site ", site, ": the offset has ",
                  offset.size(), " entries for ", sites.rows(site), " rows of γ");
  detail::require(detail::all_finite(offset), "site ", site, ": the offset holds NaN or infinity");
  std::copy_n(offset.data(), offset.size(), &sites.offset[sites.first_row[site]]);
}

VHI_INLINE void Problem::set_law(int site, const Law& law) {
  detail::check_site(*data_, site);
  data_->sites.set_law(site, law);
}

VHI_INLINE void Problem::clear_sites() {
  data_->sites = {};
}

VHI_INLINE int Problem::size() const {
  return data_->op.size;
}

VHI_INLINE int Problem::site_count() const {
  return data_->sites.size();
}

VHI_INLINE const Vector& Problem::load() const {
  return data_->load;
}

VHI_INLINE Site Problem::site(int site) const {
  detail::check_site(*data_, site);
  return data_->sites.get(site);
}

VHI_INLINE Law Problem::law(int site) const {
  detail::check_site(*data_, site);
  return data_->sites.laws[data_->sites.law[site]];
}

VHI_INLINE Vector Problem::apply(const Vector& u) const {
  detail::check_size(*data_, u);
  Vector out;
  data_->op.apply(u, out);
  return out;
}

VHI_INLINE SparseMatrix Problem::jacobian(const Vector& u) const {
  detail::check_size(*data_, u);
  return detail::to_sparse(*data_->op.tangent(u).matrix);
}

VHI_INLINE double Problem::energy(const Vector& u) const {
  detail::check_size(*data_, u);
  return detail::energy(*data_, u);
}

VHI_INLINE Vector Problem::trace(const Vector& u) const {
  detail::check_size(*data_, u);
  const detail::Sites& sites = data_->sites;
  Vector z(sites.rows());
  for (int r = 0; r < sites.rows(); ++r) z[r] = sites.trace(r, u) - sites.offset[r];
  return z;
}

VHI_INLINE SiteVector Problem::at_site(int site, const Vector& stacked) const {
  detail::check_site(*data_, site);
  const detail::Sites& sites = data_->sites;
  detail::require(stacked.size() == sites.rows(), "the vector has ", stacked.size(),
                  " entries, but the sites have ", sites.rows());
  SiteVector part(sites.rows(site));
  std::copy_n(stacked.data() + sites.first_row[site], part.size(), part.data());
  return part;
}

}  // namespace vhi
