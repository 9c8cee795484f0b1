#pragma once

#include <concepts>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "vhi/solvers/solver.hpp"
#include "vhi/time/detail/erased_state.hpp"
#include "vhi/time/energy.hpp"
#include "vhi/time/scheme.hpp"

namespace vhi {

namespace detail {
struct EvolutionData;
}

/// A force that depends on the past of u, such as ∫₀ᵗ R(t − s) u(s) ds.
///
/// `force(t, u)` is its value if the step under way ends with u at t. It may be asked many times.
/// `advance(t, u)` tells it the state at t = 0, and then each step that is accepted.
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

/// An evolution at one time.
struct State {
  double time = 0;
  Result result{};  ///< Of the step's problem, whose sites are the evolution's.
  Vector velocity{};
  Energy energy{};
  std::vector<std::string> warnings{};  ///< Reasons to doubt a converged state.

  bool converged() const { return result.converged(); }
};

/// Equal steps from t = 0 to `end`.
struct Schedule {
  int count = 10;
  double end = 1;
  int max_cuts = 6;  ///< How often a step that fails may be halved.
  TimeScheme scheme = TimeScheme::second_order;
  /// If positive, steps are halved until the relative error that each adds is below it.
  double tolerance = 0;
  std::function<void(const State&)> on_step{};  ///< Sees each accepted step, and each part of one.
};

/// A problem in time:
///
///     M ü + C u̇ + A(u) + memory(t) + ∂Φ(u) + Σᵢ wᵢ γᵢᵀ ∂jᵢ(zᵢ) ∋ f(t),
///
/// where zᵢ is γᵢu or γᵢu̇, less its offset. All but A is optional. Each step is again a `Problem`.
///
///     vhi::Evolution motion(problem);
///     motion.set_mass(mass);
///     const vhi::State last = motion.solve({.count = 100, .end = 2});
class Evolution {
 public:
  /// The problem gives A, the sites, Φ and K, and f unless `set_load` does.
  explicit Evolution(Problem problem);

  /// M: symmetric and positive semidefinite. An unknown whose row is zero has no inertia.
  void set_mass(const SparseMatrix& mass);
  /// C: positive semidefinite.
  void set_damping(const SparseMatrix& damping);
  /// Adds the memory −∫₀ᵗ B exp(−(t − s)/time) u(s) ds/time, so that A relaxes to A − B. It takes
  /// the storage of one vector. B is symmetric, and A − Σ B must stay monotone.
  void add_relaxation(const SparseMatrix& stiffness, double time);
  /// Adds a memory of your own. Each run works on a fresh copy.
  template <Memory M>
  void add_memory(M memory) {
    add(detail::erase_memory(std::move(memory)));
  }

  void set_load(std::function<Vector(double time)> load);
  void set_offset(int site, std::function<SiteVector(double time)> offset);
  /// Lets a site's law act on γu̇ − offset. Friction is such a law.
  void act_on_velocity(int site);
  /// Replaces a site's law. Each site and each run works on a fresh copy.
  template <StatefulLaw L>
  void set_law(int site, L law) {
    set(site, detail::erase_stateful(std::move(law)));
  }

  /// Both are zero by default. A velocity needs a mass.
  void set_initial(Vector u, Vector velocity = {});

  /// Returns the last step, or the one that failed even when cut.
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
