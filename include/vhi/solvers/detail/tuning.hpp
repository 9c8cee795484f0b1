#pragma once

namespace vhi::detail::tuning {

// The numbers that tune Newton's method and the proximal iteration. A penalty ratio is the
// stiffness of a kink in the linear model, in units of the stiffness that A opposes to the site.

// Stopping.
/// An attempt is given up after so many steps that have not brought its residual down to this
/// share.
inline constexpr int steps_to_milestone = 300;
inline constexpr int proximal_steps_to_milestone = 5000;
inline constexpr double milestone_gain = 0.1;
/// Or after so many without progress at the rounding floor, where the sites may miss their laws by
/// this multiple of the machine precision.
inline constexpr int steps_at_floor = 15;
inline constexpr double floor_margin = 100;
/// The norms that guard against unlike scales get this multiple of the tolerance. They weigh the
/// rows otherwise than the linear solvers do, and would else cost a well-scaled problem a step.
inline constexpr double row_margin = 30;
/// A smooth residual understates the error. Where that is cheap, it is driven down to this share of
/// the tolerance.
inline constexpr double polished = 0.01;
inline constexpr double extended_polish = 1e-5;
/// The share of the tolerance that a linear solver may leave; the rest is for the laws.
inline constexpr double linear_share = 0.3;

// The scale of the residuals.
/// The load that carries prescribed values is 1/h times any real force, and a start may be far from
/// the solution. Where nothing else gives a scale, they count with this factor.
inline constexpr double fallback_scale = 1e-4;
/// What the load would move A by counts as at most this multiple of u, or of a length that the
/// laws show. A site shows one if its force is this share of the load, and a slip counts from this
/// share of the reach on.
inline constexpr double longest_reach = 100;
inline constexpr double telling_force = 1e-6;
inline constexpr double telling_slip = 1e-11;
/// It is cut to no less than this share, for a u that is all but 0.
inline constexpr double shortest_reach = 1e-10;
/// A(u) is known to about this many rounding errors of its largest term.
inline constexpr double rounding_errors = 4;
/// Its resultant on a free body is rounding up to this share of its terms.
inline constexpr double resultant_rounding = 1e-13;
/// Rounding may excuse at most this share of the forces, so that an iterate that has run away does
/// not pass because it is huge.
inline constexpr double most_noise = 1e-5;
/// A site whose |γ|² is smaller is left where it is: putting it on its kink would move u far.
inline constexpr double least_snap_norm = 1e-6;

// Rounding in A.
/// Multigrid has met no very soft mode if it needs no more cycles for a solve, or for any step.
inline constexpr int unsuspected_cycles = 60;
inline constexpr int unsuspected_step = 20;
/// A Krylov method of PETSc's that never needs more probably has a factorisation behind it.
inline constexpr int factorising_iterations = 3;
/// u shows no sign of such a mode while it is no softer than this multiple of what was expected,
/// or while rounding has less than this share of its energy.
inline constexpr double unsuspected_softness = 30;
inline constexpr double unsuspected_share = 1e-8;
/// The accuracy of the probe.
inline constexpr double probe_forcing = 0.01;
/// A result with a greater possible error is solved again in extended precision. If that fails, A
/// is called nearly singular beyond the second number.
inline constexpr double harmless_rounding = 1e-6;
inline constexpr double bearable_rounding = 1e-4;
/// A round that changes u by less than this share leaves far less, and is the last.
inline constexpr double agreeing_rounds = 1e-5;
inline constexpr int most_refinements = 12;
/// Beyond this possible error, even that result is refused.
inline constexpr double most_blur = 1e-3;
/// So is one that is softer than these shares of A's diagonal: well above ε² with accurate
/// products, and a few ε if the entries themselves are rounded.
inline constexpr double extended_resistance = 1e-26;
inline constexpr double rounded_resistance = 2e-15;
/// In extended precision, kinks start about as soft as such a body. The rounding of firm ones would
/// resist the motion along them.
inline constexpr double least_extended_penalty = 1e-13;
inline constexpr double most_extended_penalty = 1e3;

// Full steps.
/// A smooth motion meets about this over N of the stiffness that N single sites feel.
inline constexpr double smooth_stiffness = 2;
/// The penalty grows by about the factor that halves the width of what a step resolves, and faster
/// once single sites are resolved.
inline constexpr double soft_penalty_growth = 3.5;
inline constexpr double penalty_growth = 10;
/// Beyond it, rounding in the linear solve costs more digits than the step gains.
inline constexpr double most_penalty = 1e6;
/// The relative accuracy of a step while the active set changes, and once it has settled.
inline constexpr double rough_forcing = 0.3;
inline constexpr double settled_forcing = 0.01;
/// A Krylov method misjudges its error if the preconditioner misses some modes. So after each so
/// many steps that no longer search for the active set, which most problems never need, all
/// accuracies tighten by this factor, down to this one.
inline constexpr int steps_per_tightening = 15;
inline constexpr double tightening = 0.03;
inline constexpr double least_forcing_factor = 1e-5;
/// A warm start with a smaller residual has its active set. Its kinks begin as firm as that
/// residual needs.
inline constexpr double close_start = 1e-2;
/// A start is extrapolated if two changes of the load have this cosine, and by at most this factor.
inline constexpr double alike_loads = 0.95;
inline constexpr double longest_extrapolation = 4;
/// A nonlinear A may resist a step or an extrapolation with this multiple of the expected force.
/// One that meets more is shortened, by so many bisections at most.
inline constexpr double most_stiffening = 10;
inline constexpr int stiffening_bisections = 100;
/// A start that is trusted loses that if its first step changes more kinks than this.
inline constexpr int trusted_changes = 2;
/// A step makes progress if it brings the error below this share of the best so far.
inline constexpr double progress = 0.7;
/// Steps without progress that are borne. A change of the active set can take a few to pay; after
/// one failure there is less reason to hope.
inline constexpr int first_patience = 4;
inline constexpr int later_patience = 1;

// The line search in λ.
/// It follows a defect below this that stays. There are so many at most, of so many bisections.
inline constexpr double slight_defect = 1e-5;
inline constexpr int most_dual_searches = 50;
inline constexpr int dual_bisections = 12;
/// The unbalanced force must be below this share of the defect after a full step, and below this
/// share of the update in the method of multipliers.
inline constexpr double balanced_step = 0.3;
inline constexpr double balanced_update = 1e-2;

// The method of multipliers.
/// The relative accuracy of a direction for a line search.
inline constexpr double search_forcing = 0.05;
/// λ is updated once the unbalanced force is below this share of the update.
inline constexpr double minimised = 0.3;
/// An update that leaves more than this share of the defect makes the kinks firmer, by this factor
/// and up to this limit. Firmer kinks make the line searches short.
inline constexpr double slow_update = 0.2;
inline constexpr double update_growth = 4;
inline constexpr double most_search_penalty = 1e4;
/// Full steps resume this much firmer, and next time only below this share of the present error.
/// The share makes the error fall geometrically through the resumptions.
inline constexpr double resumed_growth = 100;
inline constexpr double resume_below = 0.03;
/// So many searches without an update mean that the contact zone creeps by a node a step. The kinks
/// then get softer by this factor, down to what a double can tell from nothing, and firm up again
/// more slowly. Softening must end, because convergence is proved for kinks that only get firmer.
inline constexpr int searches_before_softening = 5;
inline constexpr double softening = 0.03;
inline constexpr double least_search_penalty = 1e-15;
inline constexpr double wary_growth = 2.5;
inline constexpr int most_softenings = 20;

// Rounds of Tresca's problem, where Newton's method has failed on Coulomb's.
inline constexpr int most_friction_rounds = 60;

// The penalty path.
/// It is taken at once if at least so many sites tie this share of the nodes to others. Any other
/// problem with such sites takes it after so many steps.
inline constexpr int chained_sites = 64;
inline constexpr double chained_share = 0.6;
inline constexpr int steps_before_path = 40;
/// A law's stiffness is added to A's where it is this multiple of the sites' own.
inline constexpr double dominant_law = 10;
/// The penalty grows by this factor, unless the squared relative error of the predicted forces
/// exceeds this. Any faster, and the active set falls behind on fine meshes.
inline constexpr double path_growth = 2.5;
inline constexpr double fair_prediction = 3;
/// Nor does it grow, for so many steps, while its product with the squared residual exceeds this.
inline constexpr int lagging_tries = 2;
inline constexpr double most_lag = 1e4;
/// The firmest penalty counts as solved below this squared error of the predicted forces.
inline constexpr double exact_prediction = 1e-14;
/// Firm enough for the default tolerance, and soft enough to leave a factorisation three digits.
inline constexpr double most_path_penalty = 1e13;
/// At one penalty, so many steps are full ones, the later ones search, and the last ends the path.
inline constexpr int full_path_tries = 3;
inline constexpr int most_path_tries = 100;
/// The relative accuracy of a step.
inline constexpr double path_forcing = 0.05;
/// The step, in units of 1/d, that looks for a kink. The secant to one further off is negligible.
inline constexpr double secant_step = 1e6;
/// A site that has left a kink keeps this share of its secant's force from step to step.
inline constexpr double kept_secant = 0.3;
/// A site is held if p yields to its force by less than this share of what it yields in all.
inline constexpr double held_share = 1e-4;
/// The cosine from which a force counts as parallel to z.
inline constexpr double parallel = 1 - 1e-9;

// A Φ or K on all of u.
/// The relative length of a difference, and what is then rounding in a derivative.
inline constexpr double joint_difference = 1e-8;
inline constexpr double joint_noise = 1e-6;
/// The correction of a step aims at this share of its residual, with so many searches at most, each
/// solved to this accuracy. It has failed if more than the last share is left.
inline constexpr double joint_forcing = 1e-3;
inline constexpr int most_joint_searches = 40;
inline constexpr double joint_solve_forcing = 1e-3;
inline constexpr double joint_headway = 0.5;

// Line searches. A step is taken if the slope there lies between these multiples of the first. It
// may stop well short of the minimum, but hardly beyond, where a kink makes the energy rise fast.
inline constexpr double short_slope = 0.3;
inline constexpr double long_slope = -0.05;
inline constexpr int most_trials = 100;
/// How fast the step grows while the energy still falls.
inline constexpr double step_growth = 10;
/// Every so many trials bisect, which bounds the work where Newton's guesses creep.
inline constexpr int bisect_every = 4;
/// A bracket this narrow, relatively, holds a jump of the slope.
inline constexpr double closed_bracket = 1e-12;
/// If the energy still falls at this multiple of a Newton step, it has no minimum.
inline constexpr double longest_step = 1e12;

// Free motions.
/// The limit analysis widens the friction cones by this share. It ends when no site resists with
/// this cosine, or after so many rounds.
inline constexpr double cone_margin = 1e-4;
inline constexpr double least_resistance = 1e-11;
inline constexpr int most_limit_rounds = 300;
/// It runs after so many steps, unless the body has gone far before.
inline constexpr int steps_before_limit_analysis = 50;
/// The slope of a ray is checked at distances this factor apart.
inline constexpr double ray_spacing = 100;
/// A direction counts as rigid if less than this share of it is not.
inline constexpr double rigid_share = 1e-6;
/// A force on them counts from this share of the tolerance on.
inline constexpr double least_drive = 0.1;
/// Sites hold a motion if they give it this share of one site's stiffness; less is rounding.
inline constexpr double least_hold = 1e-14;
/// A site that a motion moves by less than this share slides along its tangent.
inline constexpr double least_trace = 1e-9;
/// A slide ends at this multiple of the load over A's diagonal. That is beyond any obstacle, even
/// under a load that is only the rounding of a formula.
inline constexpr double longest_slide = 1e40;
/// A multiple of the body's displacement that lies beyond any obstacle.
inline constexpr double far_away = 1e20;
/// Coulomb's pressures have settled when all else balances to this share of the driving force.
inline constexpr double friction_settled = 1e-3;

// The step t of a law with the softening α. Its proximal map is single-valued for tα < 1.
/// 1/(tα), which keeps the map's slope at most 2.
inline constexpr double softening_margin = 2;

// Wide sites.

/// A site with this many entries in γ would fill S with more than an extra solve costs.
inline constexpr int wide_site = 200;
/// Each of their rows costs up to two solves a step, so beyond this many they stay in S.
inline constexpr int most_wide_rows = 24;
/// The accuracy of those solves, whose results partly cancel.
inline constexpr double response_forcing = 1e-6;

// Following a branch.

/// Rounds of convex problems, beyond two for each site: a crack may advance by one site a round.
inline constexpr int most_rounds = 500;
/// Points that differ by this share of u count as one, whatever the tolerance: a whole law may be
/// narrow beside u.
inline constexpr double same_point = 1e-10;
/// The iterations that the problem itself gets from a round's result, which is close or useless.
inline constexpr int steps_to_try = 12;
inline constexpr int proximal_steps_to_try = 200;
/// From this round on, a result counts if the way to it merely has no barrier.
inline constexpr int rounds_before_leaping = 15;
/// A round that moves u by more than this share of the last one's move is repeated without a solve,
/// at most so often.
inline constexpr double creeping = 0.6;
inline constexpr int most_repeats = 64;
/// The samples of a way: evenly spaced, and doubling from this share of it. Both are powers of 2.
inline constexpr int survey_samples = 16;
inline constexpr double nearest_sample = 1.0 / (1 << 20);
/// Firm enough to show a law's own forces, and soft enough to keep their digits.
inline constexpr double survey_penalty = 1e3;
/// A smaller share of the work along a way, and a shorter way relative to u, are rounding.
inline constexpr double least_barrier = 1e-3;
inline constexpr double least_way = 1e-5;

// The proximal iteration.
/// A convex step is solved to this share of the present residual, and at the end of the tolerance.
inline constexpr double inner_forcing = 1e-3;
inline constexpr double inner_share = 0.003;
/// If it then has nothing to do, its tolerance shrinks by this factor, down to rounding.
inline constexpr double inner_tightening = 0.1;
inline constexpr double least_tolerance = 1e-15;
/// A new τ costs a set-up. It shrinks only below this share, and grows only in the first steps and
/// by more than this factor.
inline constexpr double shrink_tau_below = 0.7;
inline constexpr double grow_tau_above = 2;
inline constexpr int steps_to_grow_tau = 2;
/// The accuracy of the estimate of τ, and the least relative move from which ΔA is not rounding.
inline constexpr double tau_tolerance = 1e-3;
inline constexpr double least_move = 1e-7;
/// The penalty σ of the splitting is reviewed every so many steps. That ends, because convergence
/// is proved for a fixed σ. A change costs a set-up, so it must lie between these factors.
inline constexpr int balance_every = 10;
inline constexpr int balance_until = 300;
inline constexpr double least_rebalancing = 2.5;
inline constexpr double most_rebalancing = 10;

}  // namespace vhi::detail::tuning
