#pragma once

#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "vhi/core/detail/operator.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/models/detail/physics/rigid_modes.hpp"
#include "vhi/spaces/detail/elimination.hpp"

namespace vhi::detail {

/// All of a model that depends only on its medium and on which unknowns are prescribed.
struct Discretisation {
  Discretisation(std::shared_ptr<const Medium> of, std::vector<char> prescribed)
      : medium(std::move(of)),
        fixed(std::move(prescribed)),
        bodies(find_bodies(*medium->space)),
        structure(share<const Structure>(rigid_structure(*medium, bodies, fixed))) {
    BlockMatrix matrix = medium->stiffness();
    lifting = eliminate(matrix, fixed);
    stiffness = make_tangent(std::move(matrix), medium->symmetric());
    if (medium->general_cells != nullptr)
      stiffness.lower_order = medium->general_cells->lower_order(*medium->space, fixed);
  }

  std::shared_ptr<const Medium> medium;
  std::vector<char> fixed;
  Lists bodies;  ///< The nodes of each connected one.
  std::shared_ptr<const Structure> structure;
  Tangent stiffness;  ///< With the prescribed unknowns cut loose.
  Lifting lifting;

  /// They are made when first needed. Several threads may ask.
  std::shared_ptr<const CellMatrices> cell_matrices() const {
    const std::scoped_lock lock(mutex_);
    if (!cells_) cells_ = share<const CellMatrices>(medium->cell_matrices());
    return cells_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const CellMatrices> cells_;
};

/// Keeps a model's last discretisation. It checks what it was made for, so no edit can leave it
/// stale. Several threads may use it, as they may any const model.
class DiscretisationCache {
 public:
  DiscretisationCache() = default;
  DiscretisationCache(const DiscretisationCache& other) {
    const std::scoped_lock lock(other.mutex_);
    last_ = other.last_;
  }
  DiscretisationCache& operator=(const DiscretisationCache&) = delete;
  ~DiscretisationCache() = default;

  std::shared_ptr<const Discretisation> get(const std::shared_ptr<const Medium>& medium,
                                            const std::vector<char>& fixed) const {
    const std::scoped_lock lock(mutex_);
    if (!last_ || last_->medium != medium || last_->fixed != fixed) {
      last_.reset();  // frees its memory first
      last_ = share<const Discretisation>(medium, fixed);
    }
    return last_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Discretisation> last_;
};

}  // namespace vhi::detail
