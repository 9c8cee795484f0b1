#pragma once

namespace vhi::detail::tuning {

// The numbers that tune the linear solvers. They change the cost of a solve, and not its answer.

// Choosing a solver.
/// Up to this many unknowns, a factorisation is cheaper than a hierarchy.
inline constexpr int direct_size = 4000;
/// Beyond these sizes, the fill of a compact body's factorisation costs more than any number of
/// cycles.
inline constexpr int affordable_size = 1'000'000;
inline constexpr int affordable_size_3d = 50'000;
/// Between the two, a factorisation may take so many operations for each entry of the matrix, which
/// is the time of some 500 cycles, and one triangle of it this share of the memory.
inline constexpr double affordable_operations = 3e4;
inline constexpr double affordable_memory = 0.2;
/// Cycles for one step after which a factorisation would have been cheaper.
inline constexpr int cycles_before_fallback = 150;
/// The same if J can be condensed on the sites, so that it is factorised only once: this share of
/// √unknowns, but no fewer than these.
inline constexpr double condensing_cycles = 0.1;
inline constexpr int least_condensing_cycles = 35;
/// It can if the sites have no more than this times √unknowns. Their dense block then costs less
/// than the rest. Nodes that have lost their sites stay in it, up to this factor on its size.
inline constexpr double condensed_size = 3;
inline constexpr double most_spare_nodes = 1.5;
/// Cycles for one step where there is nothing to fall back on.
inline constexpr int most_cycles = 1000;
/// Multigrid factorises the nodes that stiff sites tie together. Beyond this share, all may as well
/// be.
inline constexpr double most_stiff_share = 0.6;

// Conjugate directions with an accurate product.
/// Each mode that rounding has spoilt takes about one. So many are tried, and so many kept.
inline constexpr int most_directions = 100;
inline constexpr int kept_directions = 30;
/// They end with one that adds this share to the solution, if they come from a factorisation.
inline constexpr double exact_direction = 1e-6;
/// Multigrid solves for one no better than this.
inline constexpr double finest_direction = 1e-3;
/// The shares by which a diagonal is raised to make up for rounding. Each mode that is softer than
/// that is spoilt, so it starts at a few rounding errors.
inline constexpr double least_shift = 1e-15;
inline constexpr double shift_growth = 4;
inline constexpr double greatest_shift = 1e-12;

// Coarsening.
/// A level this small is factorised in less time than a sweep on a fine one takes.
inline constexpr int coarsest_size = 400;
/// Couplings below this share of a row's strongest are ignored. It separates the long and the short
/// direction of a stretched cell, and keeps all neighbours of a regular one.
inline constexpr float strong_coupling = 0.15F;
/// The threshold if the level would otherwise hardly shrink: all but explicit zeros.
inline constexpr float any_coupling = 1e-6F;
/// A coarse level must have less than this share of the unknowns, or it costs more than it gains.
inline constexpr double least_shrinking = 0.6;
/// A coupling must be this much stronger to win, so that rounding does not break ties.
inline constexpr float tie_margin = 1.001F;
/// The prolongator's damping is 4/(3ρ(D⁻¹A)). ρ is about 2 for elements of any shape, and less on
/// coarse levels.
inline constexpr double fine_damping = 0.64;
inline constexpr double coarse_damping = 0.75;
/// Gram-Schmidt is repeated if a squared norm fell below this share: cancellation has then spoilt
/// the orthogonality.
inline constexpr double reorthogonalise_below = 1e-6;
/// Below this share of its squared norm, what is left of a mode is rounding.
inline constexpr double dependent_below = 1e-22;

// Cycles.
/// From this depth on, a level is cheap enough for two cycles, which keep the rate independent of
/// the number of levels.
inline constexpr int double_cycle_depth = 2;
/// Fewer rows are swept as one range: too many of them would touch the other.
inline constexpr int least_rows_in_turns = 4096;
/// Cutting a coarse function off at a node costs about this many times the node's own stiffness.
inline constexpr double cut_off_stiffness = 3;
/// Directions that conjugate residuals keep. Each takes two vectors.
inline constexpr int restart_length = 25;
/// A residual understates the error in energy, so it must fall further by this factor.
inline constexpr double residual_margin = 0.3;

// Threads: the least work that pays for waking one.
inline constexpr int restriction_rows_per_thread = 256;
inline constexpr int diagonal_entries_per_thread = 4096;

// Ordering. A banded numbering keeps the width of a row near √n in 2D and n^(2/3) in 3D, and a
// random one has n/3. Reordering pays from these multiples on.
inline constexpr double scattered_2d = 4;
inline constexpr double scattered_3d = 3;
/// Meshes in the plane have fewer blocks in a row than this, and meshes in space more.
inline constexpr double planar_degree = 11;

}  // namespace vhi::detail::tuning
