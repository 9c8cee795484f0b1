#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <numeric>
#include <vector>

#include "vhi/detail/cgroups.hpp"
#include "vhi/detail/crowding.hpp"
#include "vhi/detail/function_ref.hpp"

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

/// OpenMP's default is a thread for each core, even where a quota allows less time than that. A
/// number that the user chose is left alone.
[[gnu::noinline]] inline int thread_count() {
#ifdef _OPENMP
  static const int cores = omp_get_num_procs();
  static const double allowed =
      std::getenv("OMP_NUM_THREADS") != nullptr ? cores : std::ceil(read_quota().cores);
  const int threads = omp_get_max_threads();
  return threads == cores && allowed < threads ? static_cast<int>(allowed) : threads;
#else
  return 1;
#endif
}

/// Fewer items than this do not pay for waking a thread.
inline constexpr int default_grain = 2048;

/// The split depends on the size and the thread count alone, so a run repeats bit for bit.
[[gnu::noinline]] inline int chunk_count(int size, int grain = default_grain) {
  return size < 2 * grain ? 1 : std::min(thread_count(), size / grain);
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
  using Clock = Crowding::Clock;
  thread_local Crowding crowding;
  const Clock::time_point start = Clock::now();
  if (crowding.calls_for_one_thread(start)) {
    for (int k = 0; k < chunks; ++k) body(chunk_of(size, chunks, k));
    return;
  }
  struct Outcome {
    Clock::time_point begun;
    Clock::time_point ended;
    std::exception_ptr error;
  };
  std::vector<Outcome> outcomes(chunks);
  const int threads = thread_count();
#ifdef _OPENMP
#pragma omp parallel for schedule(static, 1) num_threads(threads)
#endif
  for (int k = 0; k < chunks; ++k) {
    outcomes[k].begun = Clock::now();
    try {
      body(chunk_of(size, chunks, k));
    } catch (...) {
      outcomes[k].error = std::current_exception();
    }
    outcomes[k].ended = Clock::now();
  }
  Clock::time_point all_begun = start;
  Clock::time_point all_ended = start;
  for (int k = 0; k < chunks; ++k) {
    if (outcomes[k].error) std::rethrow_exception(outcomes[k].error);
    if (k < threads) all_begun = std::max(all_begun, outcomes[k].begun);
    all_ended = std::max(all_ended, outcomes[k].ended);
  }
  const Clock::time_point end = Clock::now();
  crowding.report(end, (all_begun - start) + (end - all_ended));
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

/// The same for a term so cheap that each addition would await the last.
template <class Term>
double interleaved_sum(int size, const Term& term) {
  return sum_segments(size, [&](int begin, int length) {
    constexpr int ways = 4;
    const Term local = term;
    std::array<double, ways> sums{};
    int i = begin;
    for (; i + ways <= begin + length; i += ways) {
#pragma GCC unroll 4
      for (int k = 0; k < ways; ++k) sums[k] += local(i + k);
    }
    for (; i < begin + length; ++i) sums[0] += local(i);
    return sums[0] + sums[1] + sums[2] + sums[3];
  });
}

}  // namespace vhi::detail
