#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "vhi/core/detail/operator.hpp"
#include "vhi/models/detail/rigid_modes.hpp"
#include "vhi/spaces/detail/elimination.hpp"
#include "vhi/spaces/detail/lower_order.hpp"

namespace vhi::detail {

/// All of a model that depends only on its medium and on which unknowns are prescribed.
struct Discretisation {
  Discretisation(std::shared_ptr<const Medium> of, std::vector<char> prescribed)
      : medium(std::move(of)),
        fixed(std::move(prescribed)),
        structure(std::make_shared<const Structure>(rigid_structure(*medium, fixed))) {
    BlockMatrix matrix = medium->stiffness();
    lifting = eliminate(matrix, fixed);
    stiffness = make_tangent(std::move(matrix), medium->symmetric());
    stiffness.lower_order = lower_order_of(*medium->space, fixed);
  }

  std::shared_ptr<const Medium> medium;
  std::vector<char> fixed;
  std::shared_ptr<const Structure> structure;
  Tangent stiffness;  ///< With the prescribed unknowns cut loose.
  Lifting lifting;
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
      last_ = std::make_shared<const Discretisation>(medium, fixed);
    }
    return last_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Discretisation> last_;
};

/// A(u) for a nonlinear medium. It reads the prescribed values in place of u's, and is a spring in
/// their rows. Subtracting its value at zero leaves the load with the size that it has in the
/// linear case.
class NonlinearForces {
 public:
  NonlinearForces(std::shared_ptr<const Discretisation> discretisation, Vector values)
      : discretisation_(std::move(discretisation)),
        medium_(*discretisation_->medium),
        fixed_(discretisation_->fixed),
        spring_(*discretisation_->stiffness.diagonal),
        values_(std::move(values)),
        at_zero_(zeros(medium_.size())) {
    Vector force;
    apply(zeros(medium_.size()), force);
    at_zero_ = std::move(force);
  }

  /// What the prescribed values add to the load.
  Vector lift() const {
    Vector load(medium_.size());
    for (int i = 0; i < load.size(); ++i)
      load[i] = fixed_[i] != 0 ? spring_[i] * values_[i] : -at_zero_[i];
    return load;
  }

  void apply(const Vector& u, Vector& out) const {
    const Vector v = held(u);
    out = zeros(u.size());
    for (int cell = 0; cell < medium_.mesh().cell_count(); ++cell)
      medium_.add_internal_forces(cell, v, out);
    for (int i = 0; i < u.size(); ++i)
      out[i] = fixed_[i] != 0 ? spring_[i] * u[i] : out[i] - at_zero_[i];
  }

  Tangent tangent(const Vector& u) const {
    const Vector v = held(u);
    const auto fill = [&](int cell, std::span<double> matrix) {
      medium_.fill_tangent(cell, v, matrix);
    };
    BlockMatrix a = assemble(*medium_.space, medium_.components, fill, false);
    eliminate(a, fixed_);
    for (int i = 0; i < u.size(); ++i) {
      if (fixed_[i] != 0) a.entry(i, i) = spring_[i];
    }
    Tangent tangent = make_tangent(std::move(a));
    tangent.lower_order = discretisation_->stiffness.lower_order;
    return tangent;
  }

 private:
  Vector held(Vector u) const {
    for (int i = 0; i < u.size(); ++i) u[i] = fixed_[i] != 0 ? values_[i] : u[i];
    return u;
  }

  std::shared_ptr<const Discretisation> discretisation_;
  const Medium& medium_;
  const std::vector<char>& fixed_;
  const Vector& spring_;
  Vector values_;
  Vector at_zero_;
};

/// A, and what the prescribed values add to the load.
inline std::pair<AnyOperator, Vector> make_operator(
    const std::shared_ptr<const Discretisation>& discretisation, const Vector& values) {
  if (discretisation->medium->linear())
    return {linear_operator(discretisation->stiffness), discretisation->lifting.load(values)};
  const auto a = std::make_shared<const NonlinearForces>(discretisation, values);
  return {AnyOperator{count(values), [a](const Vector& u, Vector& out) { a->apply(u, out); },
                      [a](const Vector& u) { return a->tangent(u); }},
          a->lift()};
}

}  // namespace vhi::detail
