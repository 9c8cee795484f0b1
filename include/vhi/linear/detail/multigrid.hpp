#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "vhi/core/structure.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/linear/detail/hierarchy.hpp"
#include "vhi/linear/detail/ordering.hpp"
#include "vhi/linear/detail/step_solver.hpp"
#include "vhi/linear/detail/stiff_nodes.hpp"

namespace vhi::detail {

/// A Krylov method in double precision, preconditioned with algebraic multigrid in single
/// precision. The hierarchy is built once for J; a new S changes only the rows near the sites.
class MultigridSolver final : public StepSolver {
 public:
  MultigridSolver(std::shared_ptr<const Structure> structure, int max_iterations,
                  LinearContext& context)
      : structure_(std::move(structure)), max_iterations_(max_iterations), context_(context) {}

  void set_limit(int max_iterations) { max_iterations_ = max_iterations; }

  LinearReport solve(const StepSystem& system, const Vector& b, Vector& x,
                     Accuracy accuracy) override {
    if (!top_ || jacobian_ != system.tangent.matrix) build(system.tangent);
    if (!ready_ || !last_sites_.same_entries(system.sites)) update(system);
    if (!ready_) return {Outcome::indefinite, 0};

    const int block = a_->height;
    const auto origin = [&](int e) {
      return order_.empty() ? e : order_[e / block] * block + e % block;
    };
    parallel_for(a_->size(), [&](int e) {
      r_[e] = b[origin(e)];
      x_[e] = 0;
    });
    if (system.eased_sites == nullptr) {
      relax_site_rows();
    } else if (!stiff_.empty()) {
      stiff_.correct(r_, 1, x_);
      apply(x_, q_);
      r_ -= q_;
    }
    const auto report =
        system.symmetric() ? conjugate_gradients(accuracy) : conjugate_residuals(accuracy);
    allocate(x, a_->size());
    parallel_for(a_->size(), [&](int e) { x[origin(e)] = x_[e]; });
    return report;
  }

 private:
  /// Of the conjugate residuals.
  struct Direction {
    Vector move;
    Vector image;
    double squared = 0;  ///< The image's norm.
  };

  void build(const Tangent& tangent) {
    ++context_.setups;
    top_.reset();
    ready_ = false;
    last_sites_ = {};
    a_ = jacobian_ = tangent.matrix;
    Vector reordered;
    order_.clear();
    if (is_scattered(*a_)) {
      order_ = banded_order(*a_);
      place_.resize(order_.size());
      parallel_for(count(order_), [&](int i) { place_[order_[i]] = i; });
      a_ = share<const BlockMatrix>(permuted(*a_, order_, place_));
      reordered = diagonal_of(*a_);
    }
    const Vector& diagonal = order_.empty() ? *tangent.diagonal : reordered;
    scale_ = 1 / largest(diagonal);
    weight_.resize(a_->size());
    parallel_for(a_->size(),
                 [&](int e) { weight_[e] = static_cast<float>(1 / (scale_ * diagonal[e])); });
    for (Vector* v : {&x_, &r_, &p_, &q_}) allocate(*v, a_->size());
    in_.resize(a_->size());
    out_.resize(a_->size());
    const int modes = a_->height * (a_->height + 1) / 2;
    const Level::Setup setup{modes, scale_, tangent.symmetric};
    top_ = tangent.lower_order
               ? std::make_unique<Level>(*a_, CornerSpace(*tangent.lower_order, a_->height, order_),
                                         node_modes(a_->height, modes), setup)
               : std::make_unique<Level>(*a_, diagonal, node_modes(a_->height, modes), setup);
  }

  void update(const StepSystem& system) {
    const BlockMatrix& sites = system.sites;
    ready_ = false;
    last_sites_ = sites;
    take_sites(sites);
    if (system.eased_sites == nullptr) {
      stiff_.clear();
      ready_ = top_->update(sites_, system.sites_symmetric);
      return;
    }
    const auto ordered = [&](const BlockMatrix& m) {
      return order_.empty() ? m : permuted(m, order_, place_);
    };
    std::vector<int> nodes(system.stiff_nodes.begin(), system.stiff_nodes.end());
    for (int& node : nodes) node = order_.empty() ? node : place_[node];
    sort_unique(nodes);
    ready_ = stiff_.update(*a_, sites_, std::move(nodes), system.symmetric()) &&
             top_->update_coupled(ordered(*system.eased_sites));
  }

  /// Keeps the rows of S that are not zero, so that sites out of contact cost nothing.
  void take_sites(const BlockMatrix& sites) {
    sites_.columns = sites.columns;
    sites_.height = sites_.width = sites.height;
    sites_.start.assign(sites.start.size(), 0);
    sites_.column.clear();
    sites_.value.clear();
    site_rows_.clear();
    for (int i = 0; i < sites.rows(); ++i) {
      if (sites.start[i] == sites.start[i + 1]) continue;
      const double* entry = sites.block(sites.start[i]);
      const double* const end = sites.block(sites.start[i + 1]);
      while (entry != end && *entry == 0) ++entry;
      if (entry == end) continue;
      for (const int j : sites.row(i)) sites_.column.push_back(j);
      for (entry = sites.block(sites.start[i]); entry != end; ++entry)
        sites_.value.push_back(*entry);
      sites_.start[i + 1] = count(sites.row(i));
      site_rows_.push_back(order_.empty() ? i : place_[i]);
    }
    std::partial_sum(sites_.start.begin(), sites_.start.end(), sites_.start.begin());
    if (!order_.empty()) sites_ = permuted(sites_, order_, place_);
  }

  Buffer<double> node_modes(int b, int c) const {
    const Matrix& modes = structure_->modes;
    Buffer<double> blocks(static_cast<std::size_t>(a_->size()) * c);
    parallel_for(a_->rows(), [&](int i) {
      double* entry = blocks.data() + static_cast<std::size_t>(i) * b * c;
      const int first = (order_.empty() ? i : order_[i]) * b;
      for (int m = 0; m < c; ++m) {
        for (int e = 0; e < b; ++e) {
          *entry++ = modes.size() == 0  ? static_cast<double>(m == e)
                     : m < modes.cols() ? modes(first + e, m)
                                        : 0;
        }
      }
    });
    return blocks;
  }

  /// A stiff site makes its entries of b huge. One local solve removes them, so that they do not
  /// dominate the measure of accuracy.
  void relax_site_rows() {
    const int b = a_->height;
    for (const int i : site_rows_) {
      const double* own = a_->at(i, i);
      const double* site = sites_.block(sites_.start[i]);
      bool stiff = false;
      for (int e = 0; e < b; ++e) stiff = stiff || site[e * b + e] > own[e * b + e];
      std::array<double, 9> inverse{};
      for (int e = 0; e < b * b; ++e) inverse[e] = own[e] + site[e];
      if (!stiff || !invert_block(b, inverse.data())) continue;
      std::array<double, 3> move{};
      multiply_add(b, 1, inverse.data(), &r_[i * b], move.data());
      for (int e = 0; e < b; ++e) x_[i * b + e] = std::exchange(move[e], -move[e]);
      multiply_add(b, 1, site, move.data(), &r_[i * b]);
      for (const int j : a_->row(i)) multiply_add(b, 1, a_->at(j, i), move.data(), &r_[j * b]);
    }
  }

  /// q = (J + S) p. Returns p·q.
  double apply(const Vector& p, Vector& q) const {
    const double energy = multiply(*a_, p, q);
    const int b = a_->height;
    return energy + parallel_sum(count(site_rows_), [&](int k) {
             const int i = site_rows_[k];
             std::array<double, 3> row{};
             for (int l = sites_.start[i]; l < sites_.start[i + 1]; ++l)
               multiply_add(b, 1, sites_.block(l), &p[sites_.column[l] * b], row.data());
             double sum = 0;
             for (int e = 0; e < b; ++e) {
               q[i * b + e] += row[e];
               sum += row[e] * p[i * b + e];
             }
             return sum;
           });
  }

  /// The same, once p has been made to exert no force on the stiff nodes. So the residual stays
  /// zero there.
  double apply_relaxed(Vector& p, Vector& q) const {
    const double energy = apply(p, q);
    if (stiff_.empty()) return energy;
    stiff_.correct(q, -1, p);
    const std::vector<int>& halo = stiff_.halo();
    with_block_size(a_->height, [&](auto size) {
      constexpr int b = decltype(size)::value;
      parallel_for(count(halo), [&](int k) {
        BlockSum<b, b, double> row;
        for (const BlockMatrix* m : {a_.get(), &sites_})
          BlockRows<b, b, double>(*m).add(halo[k], p.data(), row);
        std::ranges::copy(row.total(), &q[halo[k] * b]);
      });
    });
    return dot(p, q);
  }

  double weighted_dot(const Vector& a, const Vector& b) const {
    return scale_ * interleaved_sum(a_->size(),
                                    [x = a.data(), y = b.data(), weight = weight_.data()](int e) {
                                      return x[e] * weight[e] * y[e];
                                    });
  }

  /// x += α p and r −= α q. Also hands r to the preconditioner, and returns its norm.
  double advance(double alpha, const Vector& p, const Vector& q, double unit) {
    const auto update = [=, x = x_.data(), r = r_.data(), p = p.data(), q = q.data(),
                         in = in_.data(), weight = weight_.data()](int e) {
      x[e] += alpha * p[e];
      r[e] -= alpha * q[e];
      in[e] = static_cast<float>(unit * r[e]);
      return r[e] * r[e] * weight[e];
    };
    return std::sqrt(scale_ * interleaved_sum(a_->size(), update));
  }

  /// Starts an iteration. Returns the residual's norm, and sets the factor that keeps it near 1.
  double start(double& unit) {
    const double norm = std::sqrt(weighted_dot(r_, r_));
    unit = std::sqrt(scale_) / norm;
    parallel_for(a_->size(), [&](int e) { in_[e] = static_cast<float>(unit * r_[e]); });
    return norm;
  }

  LinearReport conjugate_gradients(Accuracy accuracy) {
    double unit = 1;
    double norm = start(unit);
    double last_rho = 0;
    double energy = 0;
    int k = 0;
    while (norm > accuracy.absolute) {
      if (k == max_iterations_) return {Outcome::too_slow, k};
      top_->cycle(in_.data(), out_.data());
      const double rho = interleaved_sum(
          a_->size(), [r = r_.data(), z = out_.data()](int e) { return r[e] * z[e]; });
      if (!(rho > 0) && top_->use_single_cycles()) {
        last_rho = 0;
        continue;
      }
      const double beta = last_rho == 0 ? 0 : rho / last_rho;
      parallel_for(a_->size(), [p = p_.data(), z = out_.data(), beta](int e) {
        p[e] = beta == 0 ? z[e] : z[e] + beta * p[e];
      });
      const double curvature = apply_relaxed(p_, q_);
      ++k;
      if (!(curvature > 0 && rho > 0)) return {Outcome::indefinite, k};
      norm = advance(rho / curvature, p_, q_, unit);
      last_rho = rho;
      // The energy of the last step estimates the error before it.
      const double gain = rho * rho / curvature;
      energy += gain;
      if (gain <= accuracy.relative * accuracy.relative * energy) break;
    }
    return {std::isfinite(norm) ? Outcome::solved : Outcome::too_slow, k};
  }

  /// The restarted generalised conjugate residual method, for systems without symmetry.
  LinearReport conjugate_residuals(Accuracy accuracy) {
    double unit = 1;
    double norm = start(unit);
    const double target =
        std::max(accuracy.absolute, tuning::residual_margin * accuracy.relative * norm);
    int k = 0;
    for (; norm > target; ++k) {
      if (k == max_iterations_) return {Outcome::too_slow, k};
      const int slot = k % tuning::restart_length;
      if (slot == count(basis_)) basis_.emplace_back();
      auto& [p, q, squared] = basis_[slot];
      top_->cycle(in_.data(), out_.data());
      allocate(p, a_->size());
      parallel_for(a_->size(), [to = p.data(), z = out_.data()](int e) { to[e] = z[e]; });
      apply_relaxed(p, q);
      for (const Direction& old : std::span(basis_).first(slot)) {
        const double overlap = weighted_dot(q, old.image) / old.squared;
        add_scaled(p, -overlap, old.move);
        add_scaled(q, -overlap, old.image);
      }
      squared = weighted_dot(q, q);
      if (!(squared > 0 && std::isfinite(squared))) return {Outcome::too_slow, k + 1};
      norm = advance(weighted_dot(q, r_) / squared, p, q, unit);
    }
    return {std::isfinite(norm) ? Outcome::solved : Outcome::too_slow, k};
  }

  std::shared_ptr<const Structure> structure_;
  int max_iterations_;
  LinearContext& context_;
  std::shared_ptr<const BlockMatrix> jacobian_;
  std::shared_ptr<const BlockMatrix> a_;  ///< J, in the order of the hierarchy.
  std::vector<int> order_;                ///< Empty if that is J's own.
  std::vector<int> place_;
  BlockMatrix sites_;  ///< Its rows that are not zero, in the order of the hierarchy.
  std::vector<int> site_rows_;
  BlockMatrix last_sites_;  ///< S as it was given.
  std::unique_ptr<Level> top_;
  StiffNodes stiff_;
  bool ready_ = false;
  double scale_ = 1;
  Vector x_, r_, p_, q_;
  Buffer<float> weight_, in_, out_;
  std::vector<Direction> basis_;
};

}  // namespace vhi::detail
