#pragma once

#include <algorithm>
#include <vector>

#include "vhi/core/detail/site_table.hpp"
#include "vhi/petsc/handles.hpp"

namespace vhi::detail {

/// The unknowns of other ranks that this rank's sites read. They follow its own in all vectors.
class Ghosts {
 public:
  /// Collective. The sites count their unknowns from the matrix's first row, and are renumbered.
  Ghosts(Mat a, Sites& sites) {
    using petsc::check;
    PetscInt end = 0;
    check(MatGetOwnershipRange(a, &first_, &end));
    owned_ = static_cast<int>(end - first_);
    const auto foreign = [&](int unknown) { return unknown < 0 || unknown >= owned_; };
    for (const int unknown : sites.unknown) {
      if (foreign(unknown)) rows_.push_back(first_ + unknown);
    }
    std::ranges::sort(rows_);
    rows_.erase(std::unique(rows_.begin(), rows_.end()), rows_.end());
    for (int i = 0; i < sites.size(); ++i) {
      if (std::ranges::any_of(sites.unknowns(i), foreign)) sites.mark_mortar(i, Sites::no_pivot);
    }
    for (int& unknown : sites.unknown) {
      if (foreign(unknown))
        unknown = owned_ + static_cast<int>(std::ranges::lower_bound(rows_, first_ + unknown) -
                                            rows_.begin());
    }
    int any = size();
    MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_MAX,
                  PetscObjectComm(reinterpret_cast<PetscObject>(a)));
    if (any == 0) return;
    petsc::Owned<IS, ISDestroy> wanted;
    check(ISCreateGeneral(PETSC_COMM_SELF, size(), rows_.data(), PETSC_COPY_VALUES, wanted.out()));
    check(MatCreateVecs(a, whole_.out(), nullptr));
    check(VecCreateSeq(PETSC_COMM_SELF, size(), copies_.out()));
    check(VecScatterCreate(whole_, wanted, copies_, nullptr, scatter_.out()));
  }

  int size() const { return count(rows_); }
  /// On any rank.
  bool any() const { return scatter_ != nullptr; }

  PetscInt row(int unknown) const {
    return unknown < owned_ ? first_ + unknown : rows_[unknown - owned_];
  }

  Vector owned(const Vector& v) const { return v.head(owned_); }

  /// A force's owned entries, with zeros for the ghosts.
  Vector padded(const Vector& v) const {
    Vector result = Vector::Zero(owned_ + size());
    result.head(owned_) = v;
    return result;
  }

  /// Collective: the same with the owners' entries.
  Vector shared(const Vector& v) const {
    if (!any()) return v;
    petsc::set_owned_values(whole_, v);
    petsc::check(VecScatterBegin(scatter_, whole_, copies_, INSERT_VALUES, SCATTER_FORWARD));
    petsc::check(VecScatterEnd(scatter_, whole_, copies_, INSERT_VALUES, SCATTER_FORWARD));
    Vector result = padded(v);
    result.tail(size()) = petsc::owned_values(copies_);
    return result;
  }

  /// Collective: the owned entries, with all ghosts' added to them.
  Vector collected(const Vector& v) const {
    if (!any()) return v;
    petsc::set_owned_values(whole_, owned(v));
    petsc::set_owned_values(copies_, v.tail(size()));
    petsc::check(VecScatterBegin(scatter_, copies_, whole_, ADD_VALUES, SCATTER_REVERSE));
    petsc::check(VecScatterEnd(scatter_, copies_, whole_, ADD_VALUES, SCATTER_REVERSE));
    return petsc::owned_values(whole_);
  }

 private:
  PetscInt first_ = 0;
  int owned_ = 0;
  std::vector<PetscInt> rows_;
  petsc::OwnedVec whole_;
  petsc::OwnedVec copies_;
  petsc::Owned<VecScatter, VecScatterDestroy> scatter_;
};

}  // namespace vhi::detail
