#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "vhi/core/detail/block_sum.hpp"
#include "vhi/core/detail/message.hpp"
#include "vhi/core/detail/small_blocks.hpp"
#include "vhi/core/detail/vectors.hpp"
#include "vhi/core/types.hpp"
#include "vhi/detail/buffer.hpp"
#include "vhi/detail/parallel.hpp"

namespace vhi::detail {

/// Compressed rows of dense column-major blocks. The columns of a row ascend.
template <class T>
struct Blocks {
  int columns = 0;  ///< Block columns.
  int height = 1;   ///< Of one block.
  int width = 1;
  Buffer<int> start{0};
  Buffer<int> column;
  Buffer<T> value;

  int rows() const { return count(start) - 1; }
  int size() const { return rows() * height; }
  T* block(int k) { return value.data() + static_cast<std::size_t>(k) * height * width; }
  const T* block(int k) const {
    return value.data() + static_cast<std::size_t>(k) * height * width;
  }
  std::span<const int> row(int i) const {
    return {column.data() + start[i], column.data() + start[i + 1]};
  }
  /// Where block (i, j) is stored, or -1.
  int find(int i, int j) const {
    for (int k = start[i]; k < start[i + 1]; ++k) {
      if (column[k] == j) return k;
    }
    return -1;
  }
  /// Block (i, j), which must be in the pattern.
  const T* at(int i, int j) const { return block(place(i, j)); }
  T* at(int i, int j) { return block(place(i, j)); }
  /// The scalar entry (i, j), which must be in the pattern.
  T& entry(int i, int j) { return at(i / height, j / width)[j % width * height + i % height]; }
  int place(int i, int j) const {
    const int k = find(i, j);
    assert(k >= 0 && "the block is in the pattern");
    return k;
  }
  bool same_pattern(const Blocks& other) const {
    return height == other.height && start == other.start && column == other.column;
  }
  bool same_entries(const Blocks& other) const {
    return same_pattern(other) && value == other.value;
  }
  void allocate_values() { value.resize(column.size() * height * width); }
  void set_zero() {
    allocate_values();
    for_chunks(rows(), chunk_count(rows()), [&](Chunk chunk) {
      std::fill(block(start[chunk.begin]), block(start[chunk.end]), T{0});
    });
  }
};

using BlockMatrix = Blocks<double>;

/// How far ahead a product asks for the matrix. A processor's own prefetcher stops at each page.
inline constexpr int prefetch_bytes = 2048;
inline constexpr int cache_line_bytes = 64;

/// The rows of a matrix, for products. A loop that holds this need not reload where the arrays are.
template <int Height, int Width, class T>
class BlockRows {
 public:
  using Sum = BlockSum<Height, Width, T>;

  explicit BlockRows(const Blocks<T>& m)
      : start_(m.start.data()), column_(m.column.data()), value_(m.value.data()) {}

  /// Adds block row i of the product with x. `Direction` is -1 if the rows are visited backwards;
  /// so are then their blocks, because a processor cannot foresee a zigzag.
  template <int Direction = 1>
  [[gnu::always_inline]] void add(int i, const T* x, Sum& sum) const {
    const std::ptrdiff_t first = Direction > 0 ? start_[i] : start_[i + 1] - 1;
    const std::ptrdiff_t end = Direction > 0 ? start_[i + 1] : start_[i] - 1;
    for (std::ptrdiff_t k = first; k != end; k += Direction) {
      const T* const block = value_ + k * Height * Width;
      for (int line = 0; line < Height * Width * int{sizeof(T)}; line += cache_line_bytes)
        prefetch(block, Direction * prefetch_bytes + line);
      sum.add(block, x + std::ptrdiff_t{column_[k]} * Width);
    }
  }

  [[gnu::always_inline]] std::array<T, Height> product(int i, const T* x) const {
    Sum sum;
    add(i, x, sum);
    return sum.total();
  }

 private:
  const int* start_;
  const int* column_;
  const T* value_;
};

/// Calls `body` with a block size of 1, 2 or 3 as a compile-time constant.
template <class Body>
decltype(auto) with_block_size(int size, const Body& body) {
  if (size == 1) return body(std::integral_constant<int, 1>{});
  if (size == 2) return body(std::integral_constant<int, 2>{});
  return body(std::integral_constant<int, 3>{});
}

/// y = m x. Returns x·y, which costs nothing while both are in the cache.
inline double multiply(const BlockMatrix& m, const Vector& x, Vector& y) {
  assert(x.size() == m.size() && m.height <= 3);
  allocate(y, m.size());
  return with_block_size(m.height, [&](auto size) {
    constexpr int b = decltype(size)::value;
    return parallel_sum(m.rows(),
                        [rows = BlockRows<b, b, double>(m), in = x.data(), out = y.data()](int i) {
                          const auto row = rows.product(i, in);
                          double dot = 0;
                          for (int a = 0; a < b; ++a) {
                            out[i * b + a] = row[a];
                            dot += row[a] * in[i * b + a];
                          }
                          return dot;
                        });
  });
}

inline Vector diagonal_of(const BlockMatrix& m) {
  Vector diagonal;
  allocate(diagonal, m.size());
  parallel_for(m.rows(), [&](int i) {
    const int k = m.find(i, i);
    for (int a = 0; a < m.height; ++a) {
      diagonal[i * m.height + a] = k < 0 ? 0 : m.block(k)[a * (m.height + 1)];
    }
  });
  return diagonal;
}

/// Builds a matrix in parallel: `fill(chunk, part)` appends the chunk's rows to `part`.
template <class T>
Blocks<T> build_rows(int rows, int columns, int height, int width,
                     FunctionRef<void(Chunk, Blocks<T>&)> fill) {
  const int chunks = chunk_count(rows, 128);
  Blocks<T> result;
  result.columns = columns;
  result.height = height;
  result.width = width;
  std::vector<Blocks<T>> parts(chunks);
  for_chunks(rows, chunks, [&](Chunk chunk) {
    Blocks<T> part = result;  // local, so that threads do not share a cache line
    fill(chunk, part);
    parts[chunk.index] = std::move(part);
  });
  if (chunks == 1) return std::move(parts[0]);

  std::vector<int> first{0};
  std::size_t values = 0;
  for (const auto& part : parts) {
    first.push_back(first.back() + count(part.column));
    values += part.value.size();
  }
  result.start.resize(rows + 1);
  result.column.resize(first.back());
  result.value.resize(values);
  for_chunks(rows, chunks, [&](Chunk chunk) {
    const auto& part = parts[chunk.index];
    const int offset = first[chunk.index];
    for (int i = 1; i <= part.rows(); ++i) result.start[chunk.begin + i] = offset + part.start[i];
    std::copy(part.column.begin(), part.column.end(), result.column.begin() + offset);
    if (values > 0) std::copy(part.value.begin(), part.value.end(), result.block(offset));
  });
  return result;
}

/// Adds a block to the pattern of a row, unless it is there already.
struct PatternRow {
  int row;
  int* last_row;  ///< That has had each column.
  Buffer<int>& columns;

  void operator()(int column) const {
    if (std::exchange(last_row[column], row) != row) columns.push_back(column);
  }
};

/// A square zero matrix. `neighbours(i, add)` calls `add(j)` for the blocks of row i.
inline BlockMatrix zero_matrix(int rows, int block_size,
                               FunctionRef<void(int, PatternRow)> neighbours) {
  auto m =
      build_rows<double>(rows, rows, block_size, block_size, [&](Chunk chunk, BlockMatrix& part) {
        std::vector<int> seen(rows, -1);
        part.start.reserve(chunk.end - chunk.begin + 1);
        part.column.reserve(
            16 * static_cast<std::size_t>(chunk.end - chunk.begin));  // free until touched
        for (int i = chunk.begin; i < chunk.end; ++i) {
          neighbours(i, {i, seen.data(), part.column});
          std::sort(part.column.begin() + part.start.back(), part.column.end());
          part.start.push_back(count(part.column));
        }
      });
  m.set_zero();
  return m;
}

/// a + factor b, on the union of the two patterns.
inline BlockMatrix add(const BlockMatrix& a, double factor, const BlockMatrix& b) {
  assert(a.rows() == b.rows() && a.height == b.height);
  BlockMatrix sum = zero_matrix(a.rows(), a.height, [&](int i, const auto& insert) {
    for (const int j : a.row(i)) insert(j);
    for (const int j : b.row(i)) insert(j);
  });
  const auto add_row = [&](int i, double scale, const BlockMatrix& m) {
    int target = sum.start[i];
    for (int k = m.start[i]; k < m.start[i + 1]; ++k) {
      while (sum.column[target] != m.column[k]) ++target;
      for (int e = 0; e < m.height * m.width; ++e) sum.block(target)[e] += scale * m.block(k)[e];
    }
  };
  parallel_for(a.rows(), [&](int i) {
    add_row(i, 1, a);
    add_row(i, factor, b);
  });
  return sum;
}

/// Whether each block of `part` is in the pattern of m.
inline bool covers(const BlockMatrix& m, const BlockMatrix& part) {
  assert(m.rows() == part.rows());
  for (int i = 0; i < part.rows(); ++i) {
    for (const int j : part.row(i)) {
      if (m.find(i, j) < 0) return false;
    }
  }
  return true;
}

template <class T>
Blocks<T> transposed(const Blocks<T>& m) {
  Blocks<T> result;
  result.columns = m.rows();
  result.height = m.width;
  result.width = m.height;
  result.start.assign(m.columns + 1, 0);
  for (const int j : m.column) ++result.start[j + 1];
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  result.column.resize(m.column.size());
  result.allocate_values();
  Buffer<int> next = result.start;
  for_chunks(m.columns, chunk_count(m.columns), [&](Chunk chunk) {
    for (int i = 0; i < m.rows(); ++i) {
      for (int k = m.start[i]; k < m.start[i + 1]; ++k) {
        const int j = m.column[k];
        if (!chunk.holds(j)) continue;
        result.column[next[j]] = i;
        T* to = result.block(next[j]++);
        for (int a = 0; a < m.height; ++a) {
          for (int b = 0; b < m.width; ++b) *to++ = m.block(k)[b * m.height + a];
        }
      }
    }
  });
  return result;
}

inline SparseMatrix to_sparse(const BlockMatrix& m) {
  const BlockMatrix t = transposed(m);
  const int b = m.height;
  SparseMatrix result(m.size(), m.size());
  result.resizeNonZeros(static_cast<Eigen::Index>(m.value.size()));
  int entry = 0;
  for (int column = 0; column < m.size(); ++column) {
    for (int k = t.start[column / b]; k < t.start[column / b + 1]; ++k) {
      for (int a = 0; a < b; ++a, ++entry) {
        result.innerIndexPtr()[entry] = t.column[k] * b + a;
        result.valuePtr()[entry] = t.block(k)[a * b + column % b];
      }
    }
    result.outerIndexPtr()[column + 1] = entry;
  }
  return result;
}

/// The pattern is made symmetric and holds the diagonal, as the multigrid method needs.
inline BlockMatrix to_blocks(const SparseMatrix& m, int block_size) {
  const SparseMatrix transpose = m.transpose();
  const int rows = static_cast<int>(m.rows()) / block_size;
  BlockMatrix result = zero_matrix(rows, block_size, [&](int i, const auto& insert) {
    insert(i);
    for (int row = i * block_size; row < (i + 1) * block_size; ++row) {
      for (const SparseMatrix* side : {&m, &transpose}) {
        for (SparseMatrix::InnerIterator it(*side, row); it; ++it) insert(it.index() / block_size);
      }
    }
  });
  for (int row = 0; row < result.size(); ++row) {
    for (SparseMatrix::InnerIterator it(transpose, row); it; ++it) {
      result.entry(row, it.index()) = it.value();
    }
  }
  return result;
}

/// Symmetry up to rounding, for a matrix with a symmetric pattern.
inline bool is_symmetric(const BlockMatrix& m, const Vector& diagonal) {
  const int b = m.height;
  const auto mismatch = [&](int i) {
    for (int k = m.start[i]; k < m.start[i + 1] && m.column[k] <= i; ++k) {
      const double* mirror = m.at(m.column[k], i);
      for (int e = 0; e < b * b; ++e) {
        const double scale =
            std::sqrt(std::abs(diagonal[i * b + e % b] * diagonal[m.column[k] * b + e / b]));
        if (std::abs(m.block(k)[e] - mirror[e % b * b + e / b]) > 1e-12 * scale) return 1.0;
      }
    }
    return 0.0;
  };
  return parallel_sum(m.rows(), mismatch) == 0;
}

}  // namespace vhi::detail
