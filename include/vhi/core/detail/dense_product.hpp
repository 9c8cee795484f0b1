#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>

#include "vhi/detail/buffer.hpp"
#include "vhi/detail/parallel.hpp"

namespace vhi::detail {

/// A dense column-major matrix in someone else's memory.
template <class T>
struct Panel {
  T* data;
  int rows;
  int stride;

  T* column(int j) const { return data + static_cast<std::ptrdiff_t>(j) * stride; }
};

/// c += a bᵀ, in tiles that stay in the registers. Eigen's product would take longer to compile
/// than the multigrid method, and could use no instructions beyond the compiler's flags.
class DenseProduct {
 public:
  /// a and b have `depth` columns. With `lower`, c is right only on and below its diagonal.
  void add(Panel<const double> a, Panel<const double> b, int depth, Panel<double> c, bool lower) {
    constexpr int products_per_thread = 200'000;
    const int height = has_wide_registers() ? 2 * tile : tile;
    pack(a, depth, height, a_);
    pack(b, depth, tile, b_);
    const Job job{a_.data(), b_.data(), depth, b.rows, c, lower};
    const int strips = (b.rows + tile - 1) / tile;
    const int chunks =
        1.0 * a.rows * b.rows * depth < 4.0 * products_per_thread || !threads ? 1 : thread_count();
    for_chunks(chunks, chunks, [&](Chunk chunk) {
      for (int strip = chunk.index; strip < strips; strip += chunks) {
        if (height == tile) {
          add_strip<tile>(job, strip * tile);
        } else {
          add_wide_strip(job, strip * tile);
        }
      }
    });
  }

  bool threads = false;  ///< Whether a large product may use them.

 private:
  static constexpr int tile = 4;

  struct Job {
    const double* a;
    const double* b;
    int depth;
    int columns;
    Panel<double> c;
    bool lower;
  };

  /// Strips of some rows, each contiguous, and the last filled up with zeros.
  static void pack(Panel<const double> m, int depth, int height, Buffer<double>& packed) {
    packed.resize(static_cast<std::size_t>(m.rows + height) * depth);
    double* out = packed.data();
    for (int first = 0; first < m.rows; first += height) {
      for (int k = 0; k < depth; ++k) {
        for (int i = first; i < first + height; ++i) *out++ = i < m.rows ? m.column(k)[i] : 0;
      }
    }
  }

  /// The columns of c from `first` on, a tile wide.
  template <int Height>
  [[gnu::always_inline]] static void add_strip(const Job& job, int first) {
    const double* const b = job.b + static_cast<std::ptrdiff_t>(first) * job.depth;
    for (int row = job.lower ? first - first % Height : 0; row < job.c.rows; row += Height) {
      const double* const a = job.a + static_cast<std::ptrdiff_t>(row) * job.depth;
      // Half a column of the tile, as one register where the compiler has a type for that.
#ifdef __GNUC__
      using Lanes [[gnu::vector_size(Height * sizeof(double) / 2)]] = double;
#else
      using Lanes = Eigen::Array<double, Height / 2, 1>;
#endif
      Lanes sums[2 * tile];  // NOLINT(modernize-avoid-c-arrays): a template argument loses the
                             // attribute
      std::memset(static_cast<void*>(sums), 0, sizeof sums);
      for (int k = 0; k < job.depth; ++k) {
        Lanes upper;
        Lanes lower;
        std::memcpy(static_cast<void*>(&upper), a + k * Height, sizeof upper);
        std::memcpy(static_cast<void*>(&lower), a + k * Height + Height / 2, sizeof lower);
#pragma GCC unroll 4
        for (int j = 0; j < tile; ++j) {
          sums[2 * j] += upper * b[k * tile + j];
          sums[2 * j + 1] += lower * b[k * tile + j];
        }
      }
      std::array<double, Height * tile> entries;
      std::memcpy(entries.data(), static_cast<const void*>(sums), sizeof entries);
      for (int j = 0; j < std::min(tile, job.columns - first); ++j) {
        double* const target = job.c.column(first + j) + row;
        if (row + Height <= job.c.rows) {
          for (int i = 0; i < Height; ++i) target[i] += entries[j * Height + i];
        } else {
          for (int i = 0; i < job.c.rows - row; ++i) target[i] += entries[j * Height + i];
        }
      }
    }
  }

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_MSC_VER)
  static bool has_wide_registers() {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  }
  [[gnu::target("avx2,fma")]] static void add_wide_strip(const Job& job, int first) {
    add_strip<2 * tile>(job, first);
  }
#else
  static bool has_wide_registers() { return false; }
  static void add_wide_strip(const Job& /*job*/, int /*first*/) {}
#endif

  Buffer<double> a_;
  Buffer<double> b_;
};

}  // namespace vhi::detail
