#pragma once

// Unused here, but programs written for version 0.1 may rely on them.
#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

#include "vhi/core/detail/dense_product.hpp"
#include "vhi/core/detail/memory.hpp"
#include "vhi/linear/detail/fronts.hpp"

namespace vhi::detail {

/// The multifrontal factorisation P A Pᵀ = L D⁻¹ U without pivoting, where L and U both have the
/// diagonal D. For a symmetric matrix U = Lᵀ. It keeps its ordering for as long as the pattern
/// stays.
///
/// A monotone matrix needs no pivots, and an inexact Newton step costs only time. Eigen's own
/// factorisations work on single entries or fill in far more, and are ten times slower in 3D.
class Factorisation {
 public:
  /// Returns false if the matrix is singular, or symmetric and indefinite.
  ///
  /// The ascending nodes `last` are not eliminated, and `schur()` is what remains for them.
  bool compute(const BlockMatrix& a, bool symmetric, const std::vector<int>& last = {}) {
    if (!pattern_.same_pattern(a) || last != last_) analyse(a, last);
    sides_ = symmetric ? 1 : 2;
    require_memory(8.0 * sides_ * static_cast<double>(starts_.back()), "the factorisation");
    const BlockMatrix transpose = transposed(a);
    Work work;
    work.local.resize(a.rows());
    work.product.threads = true;
    for (int side = 0; side < sides_; ++side) factors_[side].resize(starts_.back());
    for (int f = 0; f < count(tree_.fronts); ++f) {
      assemble(tree_.fronts[f], {&transpose, &a}, work);
      if (f == eliminated_fronts()) {
        keep_schur(work);
        break;
      }
      if (!eliminate(tree_.fronts[f], work)) return false;
      keep(f, work);
    }
    return true;
  }

  Vector solve(const Vector& b) const {
    return solve(b, [](const Vector& none) { return none; });
  }

  /// `solve_last` solves with the Schur complement, to which it may have added.
  Vector solve(const Vector& b, FunctionRef<Vector(const Vector&)> solve_last) const {
    std::vector<double> y(b.size());
    const auto unknown = [&](int k) { return tree_.order[k / block_] * block_ + k % block_; };
    for (int k = 0; k < count(y); ++k) y[k] = b[unknown(k)];
    std::vector<double> part;
    for (int f = 0; f < eliminated_fronts(); ++f) substitute_forward(f, y, part);
    if (!last_.empty()) {
      Vector rest(count(last_) * block_);
      std::copy(y.end() - rest.size(), y.end(), rest.data());
      rest = solve_last(rest);
      std::copy_n(rest.data(), rest.size(), y.end() - rest.size());
    }
    for (int f = eliminated_fronts() - 1; f >= 0; --f) substitute_back(f, y, part);
    Vector x(b.size());
    for (int k = 0; k < count(y); ++k) x[unknown(k)] = y[k];
    return x;
  }

  const BlockMatrix& schur() const { return schur_; }

  /// How many patterns have been analysed.
  int analyses() const { return analyses_; }

 private:
  using Front = Fronts::Front;

  /// The columns that are eliminated one by one, before a product updates all later ones.
  static constexpr int narrow_panel = 8;
  static constexpr int wide_panel = 64;

  /// A front has two sides: the lower triangles of the matrix, and of its transpose.
  struct Work {
    std::array<Buffer<double>, 2> front;
    int size = 0;
    std::vector<int> local;  ///< For each node, its place in the front.
    std::vector<const Front*> waiting;
    std::array<Buffer<double>, 2>
        updates;  ///< The lower triangles that those have left, as a stack.
    Buffer<double> scaled;
    DenseProduct product;

    double* column(int side, int j) {
      return front[side].data() + static_cast<std::size_t>(j) * size;
    }
  };

  int size_of(const Front& front) const { return (front.width + count(front.rest)) * block_; }

  int eliminated_fronts() const { return count(tree_.fronts) - (last_.empty() ? 0 : 1); }

  void keep_schur(Work& work) {
    const int nodes = count(last_);
    schur_ = zero_matrix(nodes, block_, [nodes](int /*i*/, const auto& insert) {
      for (int j = 0; j < nodes; ++j) insert(j);
    });
    for (int j = 0; j < work.size; ++j) {
      for (int i = 0; i < work.size; ++i)
        schur_.block(i / block_ * nodes + j / block_)[j % block_ * block_ + i % block_] =
            i >= j ? work.column(0, j)[i] : work.column(sides_ - 1, i)[j];
    }
  }

  void analyse(const BlockMatrix& a, const std::vector<int>& last) {
    pattern_ = {};  // also if the analysis throws
    tree_ = Fronts(a, last);
    last_ = last;
    block_ = a.height;
    starts_.assign(1, 0);
    for (const Front& front : tree_.fronts)
      starts_.push_back(starts_.back() + std::int64_t{size_of(front)} * front.width * block_);
    pattern_ = {a.columns, a.height, a.width, a.start, a.column, {}};
    ++analyses_;
  }

  /// Row i of `columns[side]` is column i of that side.
  void assemble(const Front& front, std::array<const BlockMatrix*, 2> columns, Work& work) const {
    work.size = size_of(front);
    for (int k = 0; k < front.width; ++k) work.local[front.first + k] = k;
    for (int k = 0; k < count(front.rest); ++k) work.local[front.rest[k]] = front.width + k;
    for (int side = 0; side < sides_; ++side) {
      work.front[side].assign(static_cast<std::size_t>(work.size) * work.size, 0.0);
      const BlockMatrix& m = *columns[side];
      for (int j = 0; j < front.width; ++j) {
        const int node = tree_.order[front.first + j];
        for (int k = m.start[node]; k < m.start[node + 1]; ++k) {
          const int later = tree_.place[m.column[k]];
          for (int c = 0; later >= front.first + j && c < block_; ++c) {
            double* const target = work.column(side, j * block_ + c) + work.local[later] * block_;
            for (int r = 0; r < block_; ++r) target[r] = m.block(k)[r * block_ + c];
          }
        }
      }
    }
    for (int child = 0; child < front.children; ++child) add_update(work);
  }

  /// Takes the last update off the stack.
  void add_update(Work& work) const {
    std::vector<int> places;
    for (const int node : work.waiting.back()->rest) {
      for (int r = 0; r < block_; ++r) places.push_back(work.local[node] * block_ + r);
    }
    work.waiting.pop_back();
    const std::size_t entries = places.size() * (places.size() + 1) / 2;
    for (int side = 0; side < sides_; ++side) {
      Buffer<double>& stack = work.updates[side];
      const double* entry = stack.data() + stack.size() - entries;
      for (int j = 0; j < count(places); ++j) {
        double* const target = work.column(side, places[j]);
        for (int i = j; i < count(places); ++i) target[places[i]] += *entry++;
      }
      stack.resize(stack.size() - entries);
    }
  }

  bool eliminate(const Front& front, Work& work) const {
    const int pivots = front.width * block_;
    for (int first = 0; first < pivots; first += wide_panel) {
      const int end = std::min(first + wide_panel, pivots);
      for (int begin = first; begin < end; begin += narrow_panel) {
        const int next = std::min(begin + narrow_panel, end);
        for (int k = begin; k < next; ++k) {
          const double pivot = work.column(0, k)[k];
          if (!std::isfinite(pivot) || (sides_ == 1 ? pivot <= 0 : pivot == 0)) return false;
          // The sides round their diagonals apart, and a difference would grow from pivot to pivot.
          work.column(sides_ - 1, k)[k] = pivot;
          update_by_column(k, next, work);
        }
        update_by_panel(begin, next, end, work);
      }
      update_by_panel(first, end, work.size, work);
    }
    return true;
  }

  /// Eliminates unknown k from the later columns up to `end`.
  void update_by_column(int k, int end, Work& work) const {
    for (int side = 0; side < sides_; ++side) {
      const double* const source = work.column(side, k);
      for (int j = k + 1; j < end; ++j) {
        const double factor = work.column(sides_ - 1 - side, k)[j] / source[k];
        double* const target = work.column(side, j);
        for (int i = j; i < work.size; ++i) target[i] -= factor * source[i];
      }
    }
  }

  /// Eliminates the unknowns from `first` to `next` from the later columns up to `end`.
  void update_by_panel(int first, int next, int end, Work& work) const {
    const int columns = end - next;
    for (int side = 0; side < sides_ && columns > 0; ++side) {
      work.scaled.resize(static_cast<std::size_t>(columns) * (next - first));
      double* out = work.scaled.data();
      for (int k = first; k < next; ++k) {
        const double* const other = work.column(sides_ - 1 - side, k);
        const double factor = -1 / other[k];
        for (int j = next; j < end; ++j) *out++ = factor * other[j];
      }
      const int rows = work.size - next;
      work.product.add({work.column(side, first) + next, rows, work.size},
                       {work.scaled.data(), columns, columns}, next - first,
                       {work.column(side, next) + next, rows, work.size}, true);
    }
  }

  void keep(int f, Work& work) {
    const Front& front = tree_.fronts[f];
    for (int side = 0; side < sides_; ++side) {
      std::copy_n(work.front[side].data(), starts_[f + 1] - starts_[f],
                  factors_[side].data() + starts_[f]);
      Buffer<double>& stack = work.updates[side];
      const std::size_t rest = front.rest.size() * block_;
      stack.resize(stack.size() + rest * (rest + 1) / 2);
      double* out = stack.data() + stack.size() - rest * (rest + 1) / 2;
      for (int j = front.width * block_; j < work.size; ++j)
        out = std::copy(work.column(side, j) + j, work.column(side, j + 1), out);
    }
    if (!front.rest.empty()) work.waiting.push_back(&front);
  }

  /// Copies a front's entries of y, and returns where its own begin in y.
  double* gather(const Front& front, std::vector<double>& y, std::vector<double>& part) const {
    double* const own = &y[front.first * block_];
    part.resize(size_of(front));
    double* out = std::copy_n(own, front.width * block_, part.data());
    for (const int node : front.rest) {
      for (int r = 0; r < block_; ++r) *out++ = y[node * block_ + r];
    }
    return own;
  }

  /// y ← D L⁻¹ y.
  void substitute_forward(int f, std::vector<double>& y, std::vector<double>& part) const {
    const Front& front = tree_.fronts[f];
    double* const own = gather(front, y, part);
    const int size = count(part);
    const double* column = factors_[0].data() + starts_[f];
    for (int k = 0; k < front.width * block_; ++k, column += size) {
      own[k] = part[k];
      const double factor = part[k] / column[k];
      for (int i = k + 1; i < size; ++i) part[i] -= factor * column[i];
    }
    const double* in = part.data() + front.width * block_;
    for (const int node : front.rest) {
      for (int r = 0; r < block_; ++r) y[node * block_ + r] = *in++;
    }
  }

  /// y ← U⁻¹ y.
  void substitute_back(int f, std::vector<double>& y, std::vector<double>& part) const {
    const Front& front = tree_.fronts[f];
    double* const own = gather(front, y, part);
    const int size = count(part);
    for (int k = front.width * block_ - 1; k >= 0; --k) {
      const double* const row = factors_[sides_ - 1].data() + starts_[f] + std::int64_t{k} * size;
      own[k] = part[k] =
          (part[k] - std::transform_reduce(row + k + 1, row + size, part.data() + k + 1, 0.0)) /
          row[k];
    }
  }

  BlockMatrix pattern_;
  Fronts tree_;
  std::vector<int> last_;
  BlockMatrix schur_;
  int block_ = 1;
  int sides_ = 1;
  int analyses_ = 0;
  std::vector<std::int64_t> starts_;       ///< Of each front's columns in the factors.
  std::array<Buffer<double>, 2> factors_;  ///< L, and Uᵀ unless that is L.
};

}  // namespace vhi::detail
