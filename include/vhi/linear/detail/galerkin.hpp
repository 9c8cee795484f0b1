#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "vhi/linear/detail/aggregation.hpp"

namespace vhi::detail {

/// One sparse row of blocks, while it is being summed.
class RowAccumulator {
 public:
  RowAccumulator(int columns, int block_entries) : entries_(block_entries), slot_(columns, -1) {}

  template <int Entries>
  [[gnu::always_inline]] double* at(int column) {
    int& slot = slot_[column];
    if (slot < 0) {
      if (used_ == count(columns_)) grow();
      columns_[used_] = column;
      slot = used_++;
      for (int e = 0; e < Entries; ++e) blocks_[slot * Entries + e] = 0;
    }
    return &blocks_[slot * Entries];
  }

  /// Hands each block to `take(column, block)` and empties the row.
  template <class Take>
  void drain(const Take& take) {
    for (int k = 0; k < used_; ++k)
      take(columns_[k], &blocks_[std::exchange(slot_[columns_[k]], -1) * entries_]);
    used_ = 0;
  }

  template <class T>
  [[gnu::noinline]] void append_to(Blocks<T>& m) {
    std::sort(columns_.begin(), columns_.begin() + used_);
    const std::size_t end = m.value.size();
    m.value.resize(end + static_cast<std::size_t>(used_) * entries_);
    T* out = m.value.data() + end;
    drain([&](int column, const double* block) {
      m.column.push_back(column);
      for (int e = 0; e < entries_; ++e) *out++ = static_cast<T>(block[e]);
    });
    m.start.push_back(count(m.column));
  }

 private:
  [[gnu::noinline]] void grow() {
    columns_.resize(2 * used_ + 16);
    blocks_.resize(columns_.size() * entries_);
  }

  int entries_;
  int used_ = 0;
  std::vector<int> slot_;
  Buffer<int> columns_;
  Buffer<double> blocks_;
};

/// R_from R_to⁻¹: the coefficients by which one aggregate's basis continues another's modes.
/// Returns false if that aggregate lacks a mode.
template <int C>
bool continuation(const double* r_from, const double* r_to, std::array<double, C * C>& map) {
  map = copy_block<C>(r_from);
  for (int c = 0; c < C; ++c) {
    if (r_to[c * C + c] == 0) return false;
    for (int row = 0; row < C; ++row) {
      for (int k = 0; k < c; ++k) map[c * C + row] -= map[k * C + row] * r_to[c * C + k];
      map[c * C + row] /= r_to[c * C + c];
    }
  }
  return true;
}

/// P = (I − ω D⁻¹A) Q: one Jacobi step lowers the energy of the piecewise rigid basis Q, for which
/// the modes are Q R.
///
/// Across a weak coupling the step would only widen the coarse levels. There the neighbour counts
/// as a member of the node's own aggregate, so P R still gives the modes.
template <int B, int C>
Blocks<float> smoothed_prolongator(const BlockMatrix& a, const Aggregates& aggregates,
                                   const Buffer<double>& q, const Buffer<double>& r, double omega) {
  return build_rows<float>(a.rows(), aggregates.size, B, C, [&](Chunk chunk, Blocks<float>& part) {
    part.value.reserve(static_cast<std::size_t>(chunk.end - chunk.begin) * B * C * (B + 2));
    RowAccumulator row(aggregates.size, B * C);
    const auto r_of = [&](int aggregate) {
      return &r[static_cast<std::size_t>(aggregate) * C * C];
    };
    for (int i = chunk.begin; i < chunk.end; ++i) {
      const int own = aggregates.of[i];
      auto inverse = copy_block<B>(a.at(i, i));
      if (!invert_block(B, inverse.data())) inverse.fill(0);
      for (double& entry : inverse) entry *= -omega;
      for (int k = a.start[i]; k < a.start[i + 1]; ++k) {
        const int j = a.column[k];
        int target = aggregates.of[j];
        if (target < 0 || own < 0) continue;
        std::array<double, B * B> jacobi{};
        for (int e = 0; j == i && e < B; ++e) jacobi[e * B + e] = 1;
        multiply_add<B, B, B>(inverse.data(), a.block(k), jacobi.data());
        const double* basis = q.data() + static_cast<std::size_t>(j) * B * C;
        std::array<double, C * C> map;
        std::array<double, B * C> continued;
        if (target != own && aggregates.strength[k] < tuning::strong_coupling &&
            continuation<C>(r_of(target), r_of(own), map)) {
          continued.fill(0);
          multiply_add<B, C, C>(basis, map.data(), continued.data());
          basis = continued.data();
          target = own;
        }
        multiply_add<B, B, C>(jacobi.data(), basis, row.at<B * C>(target));
      }
      row.append_to(part);
    }
  });
}

/// The full matrix from the lower block triangle of a symmetric one.
inline BlockMatrix mirrored(const BlockMatrix& lower) {
  const BlockMatrix upper = transposed(lower);
  BlockMatrix full{
      lower.columns, lower.height, lower.width, Buffer<int>(lower.rows() + 1, 0), {}, {}};
  const auto first_upper = [&](int i) {
    const auto row = upper.row(i);
    return upper.start[i] + (!row.empty() && row.front() == i ? 1 : 0);
  };
  for (int i = 0; i < lower.rows(); ++i) {
    full.start[i + 1] = full.start[i] + count(lower.row(i)) + upper.start[i + 1] - first_upper(i);
  }
  full.column.resize(full.start.back());
  full.allocate_values();
  parallel_for(full.rows(), [&](int i) {
    int target = full.start[i];
    const auto copy = [&](const BlockMatrix& from, int begin) {
      const int end = from.start[i + 1];
      std::copy(from.column.data() + begin, from.column.data() + end, full.column.data() + target);
      std::copy(from.block(begin), from.block(end), full.block(target));
      target += end - begin;
    };
    copy(lower, lower.start[i]);
    copy(upper, first_upper(i));
  });
  return full;
}

/// R A P with R = Pᵀ, a row at a time, so that A P is never stored. Empty rows of A cost next to
/// nothing, which makes the product cheap for the stiffness of the sites.
template <int B, int C>
BlockMatrix galerkin_product(const Blocks<float>& r, const BlockMatrix& a, const Blocks<float>& p,
                             bool symmetric) {
  auto product = build_rows<double>(r.rows(), r.rows(), C, C, [&](Chunk chunk, BlockMatrix& part) {
    part.value.reserve(a.value.size() / 4 * (chunk.end - chunk.begin) / r.rows());
    RowAccumulator left(a.rows(), C * B);
    RowAccumulator row(r.rows(), C * C);
    for (int i = chunk.begin; i < chunk.end; ++i) {
      for (int k = r.start[i]; k < r.start[i + 1]; ++k) {
        const int j = r.column[k];
        if (a.start[j] == a.start[j + 1]) continue;
        std::array<double, C * B> restriction;
        std::copy_n(r.block(k), C * B, restriction.begin());
        for (int l = a.start[j]; l < a.start[j + 1]; ++l) {
          multiply_add<C, B, B>(restriction.data(),
                                a.value.data() + static_cast<std::size_t>(l) * B * B,
                                left.at<C * B>(a.column[l]));
        }
      }
      left.drain([&](int j, const double* block) {
        for (int l = p.start[j]; l < p.start[j + 1] && !(symmetric && p.column[l] > i); ++l) {
          multiply_add<C, B, C>(block, p.value.data() + static_cast<std::size_t>(l) * B * C,
                                row.at<C * C>(p.column[l]));
        }
      });
      row.append_to(part);
    }
  });
  if (symmetric) return mirrored(product);
  return product;
}

}  // namespace vhi::detail
