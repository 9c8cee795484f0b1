#pragma once

#include <algorithm>
#include <cstdint>
#include <exception>
#include <numeric>
#include <vector>

#include "vhi/core/function_ref.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace vhi::detail {

/// One thread's share [begin, end) of a loop.
struct Chunk {
  int begin;
  int end;
  int index;

  bool holds(int i) const { return i >= begin && i < end; }
};

/// The split depends on the size and the thread count alone, so a run repeats bit for bit.
[[gnu::noinline]] inline int chunk_count([[maybe_unused]] int size,
                                         [[maybe_unused]] int grain = 2048) {
#ifdef _OPENMP
  return std::max(1, std::min(omp_get_max_threads(), size / grain));
#else
  return 1;
#endif
}

inline Chunk chunk_of(int size, int chunks, int index) {
  const auto bound = [&](int k) { return static_cast<int>(std::int64_t{size} * k / chunks); };
  return {bound(index), bound(index + 1), index};
}

/// Runs the chunks in parallel and rethrows the first exception among them.
[[gnu::noinline]] inline void for_chunks(int size, int chunks, FunctionRef<void(Chunk)> body) {
  if (chunks == 1) {
    body({0, size, 0});
    return;
  }
  std::vector<std::exception_ptr> errors(chunks);
#ifdef _OPENMP
#pragma omp parallel for schedule(static, 1)
#endif
  for (int k = 0; k < chunks; ++k) {
    try {
      body(chunk_of(size, chunks, k));
    } catch (...) {
      errors[k] = std::current_exception();
    }
  }
  for (const auto& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

template <class Body>
void parallel_for(int size, const Body& body) {
  for_chunks(size, chunk_count(size), [&](Chunk chunk) {
    const Body local = body;  // so that the compiler need not reload what it captured
    for (int i = chunk.begin; i < chunk.end; ++i) local(i);
  });
}

/// Adds up `part(begin, length)` over the chunks, in a fixed order.
[[gnu::noinline]] inline double sum_segments(int size, FunctionRef<double(int, int)> part) {
  std::vector<double> sums(chunk_count(size));
  for_chunks(size, static_cast<int>(sums.size()),
             [&](Chunk chunk) { sums[chunk.index] = part(chunk.begin, chunk.end - chunk.begin); });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

template <class Term>
double parallel_sum(int size, const Term& term) {
  return sum_segments(size, [&](int begin, int length) {
    const Term local = term;
    double sum = 0;
    for (int i = begin; i < begin + length; ++i) sum += local(i);
    return sum;
  });
}

}  // namespace vhi::detail
