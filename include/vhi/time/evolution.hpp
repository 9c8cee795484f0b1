#pragma once

#include <concepts>
#include <functional>
#include <utility>

#include "vhi/solvers/solver.hpp"
#include "vhi/time/detail/erased_state.hpp"
#include "vhi/time/schedule.hpp"

namespace vhi {

namespace detail {
struct EvolutionData;
}

/// A force that depends on the past of u, such as ∫₀ᵗ R(t − s) u(s) ds.
///
/// `force(t, u)` is its value if the step under way ends with u at t. It may be asked many times.
/// `advance(t, u)` tells it the state at t = 0, and then each step that is accepted. A run throws
/// unless the force has a finite entry for each unknown.
template <class M>
concept Memory = requires(M& memory, const M& seen, double t, const Vector& u) {
  { seen.force(t, u) } -> std::convertible_to<Vector>;
  memory.advance(t, u);
} && std::copy_constructible<M>;

/// A law with an internal state, such as damage.
///
/// `law(t)` is the law for a step from the last accepted state to t. `advance(t, z, force)` tells
/// it the site's argument and multiplier at t = 0, and then in each step that is accepted.
template <class L>
concept StatefulLaw = requires(L& law, const L& seen, double t, const SiteVector& z) {
  { seen.law(t) } -> std::convertible_to<Law>;
  law.advance(t, z, z);
} && std::copy_constructible<L>;

/// A problem in time:
///
///     M ü + C u̇ + A(u) + memory(t) + ∂Φ(u) + Σᵢ wᵢ γᵢᵀ ∂jᵢ(zᵢ) ∋ f(t),
///
/// where zᵢ is γᵢu or γᵢu̇, less its offset. All but A is optional. Each step is again a `Problem`.
///
/// An oscillator with dry friction, where `diagonal_matrix` and `single` make a 1 × 1 matrix and a
/// vector of one entry:
///
/// \dontinclude evolution_test.cpp
/// \skip dry friction stops an oscillator
/// \skip Problem problem
/// \until evolution.solve
class Evolution {
 public:
  /// The problem gives A, the sites, Φ and K, and f unless `set_load` does.
  explicit Evolution(Problem problem);

  /// M: symmetric and positive semidefinite. An unknown whose row is zero has no inertia. Throws
  /// unless it is finite, symmetric and of the problem's size. Of semidefiniteness, only what
  /// single entries show is checked.
  void set_mass(const SparseMatrix& mass);
  /// C: positive semidefinite. Throws as `set_mass` does, but it need not be symmetric.
  void set_damping(const SparseMatrix& damping);
  /// Adds the memory −∫₀ᵗ B exp(−(t − s)/time) u(s) ds/time, so that A relaxes to A − B. It takes
  /// the storage of one vector. B is symmetric, and A − Σ B must stay monotone. Throws unless the
  /// time is positive and finite, if `set_mass` would refuse B, or if Σ B exceeds a linear A in a
  /// diagonal entry.
  void add_relaxation(const SparseMatrix& stiffness, double time);
  /// Adds a memory of your own. Each run works on a fresh copy.
  template <Memory M>
  void add_memory(M memory) {
    add(detail::erase_memory(std::move(memory)));
  }

  /// Makes f a function of t. Throws if the function is empty. `solve` checks its values as
  /// `Problem::set_load` does.
  void set_load(std::function<Vector(double time)> load);
  /// Makes a site's offset a function of t. Throws if there is no such site or the function is
  /// empty. `solve` checks its values as `Problem::set_offset` does.
  void set_offset(int site, std::function<SiteVector(double time)> offset);
  /// Lets a site's law act on γu̇ − offset. Friction is such a law. Throws if there is no such
  /// site.
  void act_on_velocity(int site);
  /// Replaces a site's law. Each site and each run works on a fresh copy. Throws if there is no
  /// such site.
  template <StatefulLaw L>
  void set_law(int site, L law) {
    set(site, detail::erase_stateful(std::move(law)));
  }

  /// The state at t = 0. Both are zero by default. A velocity needs a mass. Throws unless each is
  /// empty, or has a finite entry for each unknown.
  void set_initial(Vector u, Vector velocity = {});

  /// Runs from t = 0, and returns the last step, or the one that failed even when cut. Throws for a
  /// `Schedule` out of range, for an initial velocity without a mass, and as `Solver::solve` does.
  State solve(const Schedule& schedule, const Options& options = {}) const;
  /// The same with a solver of your own.
  State solve(const Schedule& schedule, const Options& options, Solver& solver) const;

 private:
  void add(detail::MemoryMaker memory);
  void set(int site, detail::StatefulMaker law);

  detail::Indirect<detail::EvolutionData> data_;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/time/detail/evolution_impl.hpp"
#endif
