#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "vhi/diagnostics/audit.hpp"
#include "vhi/diagnostics/detail/audit/at_obstacles.hpp"
#include "vhi/diagnostics/detail/audit/balances.hpp"
#include "vhi/laws/detail/graph.hpp"
#include "vhi/time/energy.hpp"

namespace vhi::detail {

/// `BodyAudit::run`. As a pointer, it is compiled only where a zone has a counterpart.
using AuditOfBodies = void (*)(const Evidence&, std::span<const int> body,
                               std::span<const double> limits, Verdicts&);

/// Checks a solved step against the physical problem. It reads the mesh, the data and the result,
/// and shares no code with the pairing or the sites. docs/audit.md has the checks.
class StepAudit {
 public:
  /// The nodal forces of the loads and the supports, and the energy, at one end of a step.
  struct Books {
    const Vector& external;
    const Energy& energy;
  };

  explicit StepAudit(const Evidence& evidence)
      : evidence_(evidence), body_(evidence.space.size(), -1), limits_(evidence.zones.size(), 0.0) {
    constexpr double share = 0.05;  // of a zone's force
    const Lists& bodies = evidence.bodies;
    for (int b = 0; b < bodies.size(); ++b) {
      for (const int node : bodies[b]) body_[node] = b;
    }
    const bool solid = evidence.dimension() == 3 || evidence.space.revolved;
    noise_ = evidence.accuracy * evidence.modulus * evidence.reach * (solid ? evidence.extent : 1);
    for (double& limit : limits_) limit = noise_;
    for (const ContactPoint& point : evidence.contact)
      limits_[point.zone] += share * point.force().norm();
  }

  void check_zones(AuditOfBodies between_bodies) {
    for (int z = 0; z < count(evidence_.zones); ++z) {
      const Contact& contact = evidence_.zones[z].contact;
      if (contact.obstacle && !contact.bilateral)
        ObstacleAudit(evidence_, z).run(limits_[z], verdicts_);
      if (!contact.obstacle && !contact.against && contact.gap) check_gap(z);
      if (!contact.tied && !contact.cohesive) check_cone(z);
    }
    if (between_bodies != nullptr) between_bodies(evidence_, body_, limits_, verdicts_);
  }

  /// `external` has all nodal forces but those of the contact. The bodies of the nodes `with_laws`
  /// have further forces.
  void check_balance(const Vector& external, std::span<const int> with_laws) {
    BalanceAudit balance(evidence_, body_);
    for (const int node : with_laws) balance.excuse(node);
    balance.run(external, noise_, verdicts_);
  }

  /// For a static step under fixed laws. The true work lies between those of the forces at its two
  /// ends, and the friction of either end may have done the dissipation.
  void check_work(Books before, Books after) {
    constexpr double share = 0.25;  // of the step's terms, for a way that is not straight
    double doubt = 0;
    for (int i = 0; i < evidence_.u.size(); ++i) {
      doubt += std::abs((after.external[i] - before.external[i]) *
                        (evidence_.u[i] - evidence_.previous[i])) /
               2;
    }
    const Energy& a = before.energy;
    const Energy& b = after.energy;
    const double dissipated = std::abs(b.dissipated - a.dissipated);
    const double terms = std::abs(b.work - a.work) + std::max(a.strain, b.strain) +
                         std::abs(b.potential - a.potential);
    verdicts_.note(Check::work, std::abs(b.imbalance() - a.imbalance()),
                   doubt + dissipated + share * terms + noise_ * evidence_.reach, Point::Zero());
  }

  Audit audit() const {
    Audit audit;
    for (int k = 0; k < check_count; ++k) {
      const Verdicts::Verdict& verdict = verdicts_[static_cast<Check>(k)];
      if (verdict.applies)
        audit.checks.push_back({wordings[k].name, verdict.figure, verdict.limit, verdict.place});
    }
    return audit;
  }

  /// The first check that has failed, with its place and a remedy.
  [[gnu::cold]] std::string message() const {
    for (int k = 0; k < check_count; ++k) {
      const Verdicts::Verdict& verdict = verdicts_[static_cast<Check>(k)];
      if (verdict.figure <= verdict.limit) continue;
      std::string place =
          static_cast<Check>(k) == Check::work ? "" : " near " + describe(verdict.place);
      if (verdict.zone >= 0) place += text(" on \"", evidence_.zones[verdict.zone].name, "\"");
      return text("the result fails its audit", place, ": ", wordings[k].fault, " ", verdict.figure,
                  ", against a limit of ", verdict.limit, "; ", wordings[k].remedy);
    }
    return {};
  }

 private:
  struct Wording {
    const char* name;
    const char* fault;
    const char* remedy;
  };

  static constexpr const char* at_corners =
      "round the corners that meet there, refine the mesh there, or take shorter steps";
  static constexpr const char* closer = "lower the tolerance, or take shorter steps";
  static constexpr std::array<Wording, check_count> wordings{
      {{"overlap", "the surfaces overlap by", at_corners},
       {"passage", "one surface has passed through a thickness of", "take shorter steps"},
       {"touch", "where the surfaces do not touch, they carry a force of", at_corners},
       {"direction", "in a direction that they do not allow, the surfaces carry a force of",
        at_corners},
       {"cone", "the force lies outside the friction cone by", at_corners},
       {"force", "the forces on a body are out of balance by", closer},
       {"moment", "the moments on a body are out of balance by", closer},
       {"work", "the step's work and its energy differ by", "take shorter steps"}}};

  /// Without an obstacle, each point meets a wall across its own normal.
  void check_gap(int zone) {
    const Field& gap = evidence_.zones[zone].contact.gap;
    const double limit = evidence_.accuracy * evidence_.reach;
    for (const ContactPoint& point : evidence_.contact) {
      if (point.zone != zone || point.weight == 0) continue;
      const double depth =
          point.displacement.dot(point.normal) - point.wear - gap(point.position, evidence_.time);
      verdicts_.note(Check::overlap, std::max(depth, 0.0), limit + point.wear, point.position,
                     zone);
    }
  }

  /// The greatest force of a friction law, or infinity if that is not known.
  static double friction_bound(const Friction& friction) {
    constexpr int decades = 15;  // of the slip, either way
    constexpr int per_decade = 8;
    const auto* graph = dynamic_cast<const Graph*>(model_of(friction.law).profile());
    if (graph == nullptr || graph->upper() < infinity) return infinity;
    double bound = 0;
    for (const Graph::Knot& knot : graph->knots())
      bound = std::max(bound, knot.at >= 0 ? knot.right : 0);
    for (int k = -decades * per_decade; k <= decades * per_decade; ++k)
      bound = std::max(bound, graph->derivative(std::pow(10, 1.0 * k / per_decade)));
    return bound;
  }

  /// A rigid contact only pushes, and friction stays within its bound.
  void check_cone(int zone) {
    const Contact& contact = evidence_.zones[zone].contact;
    const bool pulls = contact.compliance || contact.bilateral;
    FaultyForce outside;
    double bound = contact.friction ? not_a_number : 0;
    bool scaled = false;
    for (const ContactPoint& point : evidence_.contact) {
      if (point.zone != zone) continue;
      if (!pulls && point.pressure < 0) outside.add(-point.weight * point.pressure, point.position);
      if (point.friction.norm() == 0) continue;
      if (std::isnan(bound) || (contact.friction && !contact.friction.is_uniform())) {
        const Friction friction = contact.friction(point.position, evidence_.time);
        bound = friction_bound(friction);
        scaled = friction.scaled_by_pressure;
      }
      const double excess =
          point.friction.norm() - bound * (scaled ? std::max(point.pressure, 0.0) : 1);
      if (excess > 0) outside.add(point.weight * excess, point.position);
    }
    outside.report(Check::cone, limits_[zone], zone, verdicts_);
  }

  const Evidence& evidence_;
  std::vector<int> body_;       ///< For each node, or -1.
  double noise_ = 0;            ///< The force that the solver's error could cause.
  std::vector<double> limits_;  ///< For each zone, the force that may fail a check.
  Verdicts verdicts_;
};

}  // namespace vhi::detail
