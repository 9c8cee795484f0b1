#pragma once

#include <atomic>

#include <array>
#include <cassert>
#include <cstddef>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "vhi/linear/detail/galerkin.hpp"

namespace vhi::detail {

/// Block Gauss-Seidel in single precision.
///
/// Each thread sweeps two ranges of rows in turns, because within one each row must await the last.
/// The rows that touch an earlier range wait until all threads are done. That is exact Gauss-Seidel
/// in another order, so it converges whatever the partition.
/// The blocks before and after the diagonal in this order are stored apart: a sweep from zero reads
/// only the first, and the residual after it only the second.
class Smoother {
 public:
  virtual ~Smoother() = default;

  /// From now on, smooths A + change, whose pattern lies within A's. Returns false if a diagonal
  /// block is not positive definite.
  bool update(const BlockMatrix& change) {
    std::atomic<bool> definite = true;
    parallel_for(a_.rows(), [&](int i) {
      const bool changed = !change.row(i).empty();
      if (!changed && stale_[i] == 0) return;
      stale_[i] = changed ? 1 : 0;
      if (!load_row(i, change)) definite = false;
    });
    return definite;
  }

  /// A forward sweep from x = 0, and the residual after it.
  void first_sweep(const float* b, float* x, float* residual) const {
    for_chunks(a_.rows(), chunks_, [&](Chunk chunk) { forward(ranges_of(chunk), 0, b, x); });
    for (const auto& [begin, end] : waiting_) forward({begin, end, end}, 1, b, x);
    for_chunks(a_.rows(), chunks_, [&](Chunk chunk) { product(after_, chunk, -1, x, residual); });
  }

  /// The backward sweep, which makes the cycle symmetric.
  void last_sweep(const float* b, float* x) const {
    for (int k = count(waiting_) - 1; k >= 0; --k)
      backward({waiting_[k].first, waiting_[k].second, waiting_[k].second}, 1, b, x);
    for_chunks(a_.rows(), chunks_, [&](Chunk chunk) { backward(ranges_of(chunk), 0, b, x); });
  }

  /// The residual after `last_sweep`, from x before it minus x after it.
  void residual_after_sweep(const float* undo, float* residual) const {
    for_chunks(a_.rows(), chunks_,
               [&](Chunk chunk) { product(before_, chunk, 1, undo, residual); });
  }

 protected:
  /// Two ranges of rows. The second is no longer than the first.
  struct Ranges {
    int begin;
    int middle;
    int end;
  };

  static Ranges ranges_of(Chunk chunk) {
    const int rows = chunk.end - chunk.begin;
    return {chunk.begin, chunk.end - (rows < tuning::least_rows_in_turns ? 0 : rows / 2),
            chunk.end};
  }

  Smoother(const BlockMatrix& a, double scale)
      : a_(a),
        scale_(scale),
        waits_(a.rows()),
        inverse_(static_cast<std::size_t>(a.size()) * a.height),
        chunks_(chunk_count(a.rows(), tuning::diagonal_entries_per_thread / (a.height * a.height))),
        stale_(a.rows(), 1) {
    for_chunks(a.rows(), chunks_, [&](Chunk chunk) {
      const int middle = ranges_of(chunk).middle;
      for (int i = chunk.begin; i < chunk.end; ++i)
        waits_[i] = a.row(i).front() < (i < middle ? chunk.begin : middle) ? 1 : 0;
    });
    for (int i = 0; i < a.rows(); ++i) {
      if (waits_[i] == 0) continue;
      if (waiting_.empty() || waiting_.back().second < i) waiting_.emplace_back(i, i);
      ++waiting_.back().second;
    }
    for (auto* half : {&before_, &after_}) {
      half->height = half->width = a.height;
      half->start.resize(a.rows() + 1);
    }
    parallel_for(a.rows(), [&](int i) {
      int earlier = 0;
      for (const int j : a.row(i)) earlier += precedes(j, i) ? 1 : 0;
      before_.start[i + 1] = earlier;
      after_.start[i + 1] = count(a.row(i)) - 1 - earlier;
    });
    for (auto* half : {&before_, &after_}) {
      std::partial_sum(half->start.begin(), half->start.end(), half->start.begin());
      half->column.resize(half->start.back());
      half->allocate_values();
    }
  }

  bool precedes(int j, int i) const { return waits_[j] == waits_[i] ? j < i : waits_[j] == 0; }

  /// The sweeps visit the rows whose flag is `waits`.
  virtual void forward(Ranges ranges, char waits, const float* b, float* x) const = 0;
  virtual void backward(Ranges ranges, char waits, const float* b, float* x) const = 0;
  virtual void product(const Blocks<float>& half, Chunk rows, float sign, const float* x,
                       float* y) const = 0;
  virtual bool load_row(int i, const BlockMatrix& change) = 0;

  const BlockMatrix& a_;
  double scale_;  ///< Brings the entries into the range of a float, whatever their units.
  Buffer<char> waits_;
  Blocks<float> before_;
  Blocks<float> after_;
  Buffer<float> inverse_;  ///< Of the diagonal blocks, negated.

 private:
  int chunks_;
  std::vector<std::pair<int, int>> waiting_;  ///< Ranges of rows.
  Buffer<char> stale_;                        ///< Rows that do not hold A's own entries.
};

template <int B>
class BlockSmoother final : public Smoother {
 public:
  BlockSmoother(const BlockMatrix& a, double scale) : Smoother(a, scale) {}

 private:
  using Rows = BlockRows<B, B, float>;

  void forward(Ranges ranges, char waits, const float* b, float* x) const override {
    const Rows before(before_);
    for (int k = 0; k < ranges.middle - ranges.begin; ++k) {
#pragma GCC unroll 2
      for (const int first : {ranges.begin, ranges.middle}) {
        const int i = first + k;
        if (i < ranges.end && waits_[i] == waits) solve_row(i, before.product(i, x), b, x);
      }
    }
  }

  void backward(Ranges ranges, char waits, const float* b, float* x) const override {
    const Rows before(before_);
    const Rows after(after_);
    for (int k = ranges.middle - ranges.begin - 1; k >= 0; --k) {
#pragma GCC unroll 2
      for (const int first : {ranges.begin, ranges.middle}) {
        const int i = first + k;
        if (i >= ranges.end || waits_[i] != waits) continue;
        typename Rows::Sum sum;
        before.template add<-1>(i, x, sum);
        after.template add<-1>(i, x, sum);
        solve_row(i, sum.total(), b, x);
      }
    }
  }

  void product(const Blocks<float>& half, Chunk chunk, float sign, const float* x,
               float* y) const override {
    const Rows rows(half);
    for (int i = chunk.begin; i < chunk.end; ++i) {
      const auto sum = rows.product(i, x);
      for (int e = 0; e < B; ++e) y[i * B + e] = sign * sum[e];
    }
  }

  /// `others` is the row's product without its diagonal block.
  [[gnu::always_inline]] void solve_row(int i, std::array<float, B> others, const float* b,
                                        float* x) const {
    for (int e = 0; e < B; ++e) others[e] -= b[i * B + e];
    typename Rows::Sum sum;
    sum.add(inverse_.data() + static_cast<std::size_t>(i) * B * B, others.data());
    const std::array<float, B> result = sum.total();
    for (int e = 0; e < B; ++e) x[i * B + e] = result[e];
  }

  bool load_row(int i, const BlockMatrix& change) override {
    int next_before = before_.start[i];
    int next_after = after_.start[i];
    int extra = change.start[i];
    bool definite = true;
    for (int k = a_.start[i]; k < a_.start[i + 1]; ++k) {
      const int j = a_.column[k];
      auto block = copy_block<B>(a_.block(k));
      if (extra < change.start[i + 1] && change.column[extra] == j) {
        for (int e = 0; e < B * B; ++e) block[e] += change.block(extra)[e];
        ++extra;
      }
      for (double& entry : block) entry *= scale_;
      float* target = inverse_.data() + static_cast<std::size_t>(i) * B * B;
      if (j == i) {
        definite = invert_block(B, block.data());
        for (double& entry : block) entry = -entry;
      } else {
        const bool earlier = precedes(j, i);
        auto& half = earlier ? before_ : after_;
        const int place = earlier ? next_before++ : next_after++;
        half.column[place] = j;
        target = half.block(place);
      }
      for (int e = 0; e < B * B; ++e) target[e] = static_cast<float>(block[e]);
    }
    assert(extra == change.start[i + 1] && "the change lies within the pattern");
    return definite;
  }
};

/// The smoother works once it has had its first `update`.
template <int B>
std::unique_ptr<Smoother> make_smoother(const BlockMatrix& a, double scale) {
  return std::unique_ptr<Smoother>(new BlockSmoother<B>(a, scale));
}

}  // namespace vhi::detail
