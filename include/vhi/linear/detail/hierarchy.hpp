#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstddef>
#include <memory>
#include <utility>

#include "vhi/linear/detail/corner_space.hpp"
#include "vhi/linear/detail/factorisation.hpp"
#include "vhi/linear/detail/smoother.hpp"

namespace vhi::detail {

/// y = m x, or y += m x.
template <int Height, int Width, bool Add>
void transfer(const Blocks<float>& m, const float* x, float* y) {
  for_chunks(m.rows(),
             chunk_count(m.rows(), Add ? default_grain : tuning::restriction_rows_per_thread),
             [&m, x, y](Chunk chunk) {
               const BlockRows<Height, Width, float> rows(m);
               for (int i = chunk.begin; i < chunk.end; ++i) {
                 const auto sum = rows.product(i, x);
                 for (int e = 0; e < Height; ++e)
                   y[i * Height + e] = sum[e] + (Add ? y[i * Height + e] : 0);
               }
             });
}

/// The kernels between a level with B unknowns a node and one with C, the number of modes.
struct Kernels {
  decltype(&smoothed_prolongator<1, 1>) prolongator;
  decltype(&galerkin_product<1, 1>) galerkin;
  decltype(&transfer<1, 1, false>) restrict;
  decltype(&transfer<1, 1, true>) prolong;
  std::unique_ptr<Smoother> (*smoother)(const BlockMatrix&, double);

  template <int B, int C>
  static Kernels of() {
    return {smoothed_prolongator<B, C>, galerkin_product<B, C>, transfer<C, B, false>,
            transfer<B, C, true>, make_smoother<B>};
  }

  /// Towards a level with as many unknowns a node, whose prolongator is given.
  static Kernels to_corners(int b) {
    if (b != 2) return of(b, b);
    return {nullptr, galerkin_product<2, 2>, transfer<2, 2, false>, transfer<2, 2, true>,
            make_smoother<2>};
  }

  static Kernels of(int b, int c) {
    assert(c == 1 ? b == 1 : c == 3 ? b == 2 || b == 3 : c == 6 && (b == 3 || b == 6));
    if (c == 1) return of<1, 1>();
    if (c == 3) return b == 2 ? of<2, 3>() : of<3, 3>();
    return b == 3 ? of<3, 6>() : of<6, 6>();
  }
};

/// One level of a smoothed-aggregation hierarchy, with all coarser ones.
class Level {
 public:
  struct Setup {
    int modes = 1;
    double scale = 1;
    bool symmetric = true;
    int depth = 0;  ///< Counts the aggregations above it.
    bool finest = true;
  };

  /// `modes` holds a block for each node, with a column for each mode. `a` must outlive the level.
  Level(const BlockMatrix& a, const Vector& diagonal, Buffer<double> modes, Setup setup)
      : a_(a), setup_(setup), kernels_(Kernels::of(a.height, setup.modes)) {
    Aggregates aggregates = coarse_nodes(diagonal);
    if (aggregates.size > 0) {
      coarsen(std::move(aggregates), modes);
    } else {
      factors_ = std::make_unique<Factorisation>();
    }
  }

  /// The same with the corners of a space of higher order as the next level.
  Level(const BlockMatrix& a, CornerSpace corners, const Buffer<double>& modes, Setup setup)
      : a_(a),
        setup_(setup),
        kernels_(Kernels::to_corners(a.height)),
        p_(std::move(corners.prolongator)) {
    const std::size_t each = static_cast<std::size_t>(a.height) * setup.modes;
    Buffer<double> at_corners(corners.nodes.size() * each);
    parallel_for(count(corners.nodes), [&](int k) {
      std::copy_n(&modes[corners.nodes[k] * each], each, &at_corners[k * each]);
    });
    add_next_level(std::move(at_corners), 0);
  }

  /// From now on, preconditions A + change. Returns false if that is found to be indefinite.
  /// This change must be symmetric and not much stiffer than A, but may have any pattern.
  bool update_coupled(const BlockMatrix& change) {
    if (!next_) return update(change, true);
    if (!covers(widened_.rows() > 0 ? widened_ : a_, change)) {
      smoother_.reset();
      widened_ = add(a_, 0, change);
      smoother_ = kernels_.smoother(widened_, setup_.scale);
    }
    return smoother_->update(change) &&
           next_->update_coupled(kernels_.galerkin(r_, change, p_, true));
  }

  /// The same for a change of any size. On the finest level it must be block diagonal.
  bool update(const BlockMatrix& change, bool symmetric) {
    if (!next_) return factors_->compute(add(a_, 1, change), symmetric && setup_.symmetric);
    if (!smoother_->update(change)) return false;
    if (!setup_.finest)
      return next_->update(kernels_.galerkin(r_, change, p_, symmetric), symmetric);
    return next_->update(kernels_.galerkin(r_, softened(change), p_, symmetric), symmetric);
  }

  /// A second cycle takes its defect in single precision, which can exceed all that holds a body.
  /// One cycle is definite whatever the rounding. Returns false if that changes nothing.
  bool use_single_cycles() {
    if (!next_ || std::exchange(single_cycles_, true)) return false;
    return next_->use_single_cycles() || setup_.depth >= tuning::double_cycle_depth;
  }

  /// x ≈ (scale A)⁻¹ b.
  void cycle(const float* b, float* x) {
    const int size = a_.size();
    if (!next_) {
      Vector rhs(size);
      for (int i = 0; i < size; ++i) rhs[i] = b[i] / setup_.scale;
      rhs = factors_->solve(rhs);
      for (int i = 0; i < size; ++i) x[i] = static_cast<float>(rhs[i]);
      return;
    }
    descend(b, x);
    if (setup_.depth < tuning::double_cycle_depth || single_cycles_) {
      smoother_->last_sweep(b, x);
      return;
    }
    // A second cycle, for the defect of the first.
    float* const scratch = residual_.data() + size;
    float* const defect = scratch + size;
    std::copy_n(x, size, scratch);
    smoother_->last_sweep(b, x);
    for (int i = 0; i < size; ++i) scratch[i] -= x[i];
    smoother_->residual_after_sweep(scratch, defect);
    descend(defect, scratch);
    smoother_->last_sweep(defect, scratch);
    for (int i = 0; i < size; ++i) x[i] += scratch[i];
  }

 private:
  /// None if this is to be the coarsest level.
  Aggregates coarse_nodes(const Vector& diagonal) const {
    if (a_.size() <= tuning::coarsest_size) return {};
    Buffer<float> strength = coupling_strengths(a_, diagonal);
    for (const float threshold : {tuning::strong_coupling, tuning::any_coupling}) {
      Aggregates aggregates = aggregate(a_, strength, threshold);
      if (aggregates.size == 0 ||
          aggregates.size * setup_.modes >= tuning::least_shrinking * a_.size())
        continue;
      aggregates.strength = std::move(strength);
      return aggregates;
    }
    return {};
  }

  void coarsen(Aggregates aggregates, Buffer<double>& modes) {
    Buffer<double> basis = orthonormal_modes(aggregates, a_.height, setup_.modes, modes);
    p_ = kernels_.prolongator(a_, aggregates, basis, modes,
                              setup_.depth == 0 ? tuning::fine_damping : tuning::coarse_damping);
    basis = Buffer<double>();  // before the next level takes its memory
    aggregates = {};
    add_next_level(std::move(modes), setup_.depth + 1);
  }

  /// For the prolongator.
  void add_next_level(Buffer<double> modes, int depth) {
    smoother_ = kernels_.smoother(a_, setup_.scale);
    r_ = transposed(p_);
    coarse_ = kernels_.galerkin(r_, a_, p_, setup_.symmetric);
    Vector diagonal = diagonal_of(coarse_);
    for (int i = 0; i < coarse_.size(); ++i) {
      if (diagonal[i] == 0)
        diagonal[i] = coarse_.entry(i, i) = 1 / setup_.scale;  // a dependent mode
    }
    residual_.resize(static_cast<std::size_t>(a_.size()) *
                     (setup_.depth < tuning::double_cycle_depth ? 1 : 3));
    coarse_b_.resize(coarse_.size());
    coarse_x_.resize(coarse_.size());
    const Setup below{setup_.modes, setup_.scale, setup_.symmetric, depth, false};
    next_ = std::make_unique<Level>(coarse_, diagonal, std::move(modes), below);
  }

  /// All of a cycle but its last sweep.
  void descend(const float* b, float* x) {
    smoother_->first_sweep(b, x, residual_.data());
    kernels_.restrict(r_, residual_.data(), coarse_b_.data());
    next_->cycle(coarse_b_.data(), coarse_x_.data());
    kernels_.prolong(p_, coarse_x_.data(), x);
  }

  /// What a coarse function feels of a site. The smoother cuts the function off at a stiff site,
  /// which costs about K, a multiple of the node's own stiffness, however stiff the site is. So the
  /// coarse levels get the site's block S in series with K: K (K + S)⁻¹ S.
  BlockMatrix softened(const BlockMatrix& change) const {
    BlockMatrix result = change;
    const int b = a_.height;
    parallel_for(change.rows(), [&](int i) {
      if (change.start[i] == change.start[i + 1]) return;
      const double* site = change.at(i, i);
      std::fill_n(result.at(i, i), b * b, 0.0);
      const double* own = a_.at(i, i);
      std::array<double, 9> inverse{};
      for (int e = 0; e < b * b; ++e) inverse[e] = own[e] + site[e] / tuning::cut_off_stiffness;
      if (!invert_block(b, inverse.data())) return;
      std::array<double, 9> share{};
      multiply_add(b, b, inverse.data(), site, share.data());
      multiply_add(b, b, own, share.data(), result.at(i, i));
    });
    return result;
  }

  const BlockMatrix& a_;
  BlockMatrix widened_;  ///< A with zeros where a change needs them. Mostly empty.
  Setup setup_;
  Kernels kernels_;
  bool single_cycles_ = false;
  std::unique_ptr<Factorisation> factors_;  ///< On the coarsest level, instead of all that follows.
  std::unique_ptr<Smoother> smoother_;
  Blocks<float> p_;
  Blocks<float> r_;
  BlockMatrix coarse_;
  std::unique_ptr<Level> next_;
  Buffer<float> residual_;
  Buffer<float> coarse_b_;
  Buffer<float> coarse_x_;
};

}  // namespace vhi::detail
