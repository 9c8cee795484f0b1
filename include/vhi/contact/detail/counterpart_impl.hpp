#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "vhi/contact/counterpart.hpp"
#include "vhi/contact/detail/mortar/interface_rows.hpp"
#include "vhi/contact/detail/mortar/interface_samples.hpp"
#include "vhi/contact/detail/mortar/sliding.hpp"
#include "vhi/contact/detail/mortar/small_rotation/free_assemblies.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/diagnostics/detail/audit/between_bodies.hpp"
#include "vhi/diagnostics/detail/interface_warnings.hpp"

namespace vhi {
namespace detail {

/// Contact between bodies by the dual mortar method. See docs/two-bodies.md.
class MortarInterfaces {
 public:
  explicit MortarInterfaces(InterfaceInput input)
      : input_(std::move(input)),
        pairing_(input_.stage.pairing ? input_.stage.pairing : PairingSearch(input_).first()),
        clear_(input_.stage.previous.size() > 0 ? input_.stage.previous
                                                : zeros(count(input_.prescribed.fixed))) {
    if (!input_.stage.dynamic) assemblies_ = FreeAssemblies(input_);
  }

  static std::unique_ptr<Interfaces> make(const InterfaceInput& input) {
    const auto own = share<MortarInterfaces>(input);
    return std::make_unique<Interfaces>(
        Interfaces{.add_sites = [own](Sites& sites) { return own->add_sites(sites); },
                   .slides = [own] { return own->slides(); },
                   .curved = [own] { return own->curved(); },
                   .outdated_by = [own](const Result& result,
                                        int pass) { return own->outdated_by(result, pass); },
                   .snapped = [own] { return own->snapped_; },
                   .ahead = [own](const Vector& motion) { return own->ahead(motion); },
                   .adopt = [own](auto pairing) { own->adopt(std::move(pairing)); },
                   .pair_at =
                       [own](const Vector& u) {
                         own->adopt(PairingSearch(own->input_).at(*own->pairing_, u));
                       },
                   .add_holds =
                       [own](int producer, Sites& sites) {
                         own->assemblies_.add_holds(own->input_, producer, sites);
                       },
                   .driven_motion =
                       [own](const Vector& load) {
                         return own->assemblies_.driven_motion(*own->input_.space, load);
                       },
                   .read = [own](const Result& result,
                                 PointOutcomes& outcomes) { return own->read(result, outcomes); },
                   .add_warnings = [own](auto&&... arguments) { own->add_warnings(arguments...); },
                   .add_unmet = [own](std::string& message) { own->add_unmet(message); },
                   .sample = [own](const InterfaceState& state, const Vector& u,
                                   auto visit) { own->sample(state, u, visit); },
                   .audit = BodyAudit::run});
  }

  std::vector<int> add_sites(Sites& sites) {
    made_.clear();
    std::vector<int> normal_sites;
    for (const ZonePairing& zone : pairing_->zones) {
      CouplingSiteMaker maker(input_, zone, sites);
      for (const Coupling& coupling : zone.couplings)
        normal_sites.push_back(
            made_.emplace_back(maker.add(coupling, slip_start(zone, coupling))).normal_site);
    }
    return normal_sites;
  }

  bool slides() const {
    return std::ranges::any_of(pairing_->zones, [&](const ZonePairing& zone) {
      return !input_.zones[zone.zone].contact.tied;
    });
  }

  bool curved() const {
    return std::ranges::any_of(pairing_->zones, [&](const ZonePairing& zone) {
      return !input_.zones[zone.zone].contact.tied &&
             std::ranges::any_of(zone.couplings, &Coupling::curved);
    });
  }

  std::shared_ptr<const Pairing> outdated_by(const Result& result, int pass) {
    SlidingCheck check(input_, *pairing_, clear_);
    std::shared_ptr<const Pairing> next = check.review(made_, result, pass);
    snapped_ = snapped_ || check.snapped;
    return next;
  }

  std::shared_ptr<const Pairing> ahead(const Vector& motion) const {
    return SlidingCheck(input_, *pairing_, clear_).ahead(motion);
  }

  void adopt(std::shared_ptr<const Pairing> pairing) {
    made_.clear();
    for (const ZonePairing& zone : pairing->zones) {
      if (!zone.arriving) continue;
      for (const auto& [node, sheet] : zone.ahead) arrivals_[{zone.zone, node, sheet}] = pairing;
    }
    pairing_ = std::move(pairing);
    clear_ = pairing_->displacement;
  }

  InterfaceResult read(const Result& result, PointOutcomes& outcomes) const {
    InterfaceResult out;
    out.zones.resize(input_.zones.size());
    InterfaceState state{pairing_, {}, std::vector(input_.zones.size(), 0.0)};
    for (const CouplingSites& at : made_) {
      const ContactPoint& point = state.couplings.emplace_back(at.read(input_, result, outcomes));
      if (at.history == nullptr) out.dissipated -= point.weight * point.friction.dot(point.slip);
      if (result.status == Status::no_equilibrium) add_contacts(*at.coupling, point, out.contacts);
      if (!at.loaded(result)) continue;
      for (const auto& [node, factor] : at.coupling->jump)
        out.forces.emplace_back(node, factor * point.force());
      for (int k = 0; k < count(at.lever.nodes); ++k)
        out.forces.emplace_back(at.lever.nodes[k], at.lever.spread(k, point.force()));
    }
    std::size_t first = 0;
    for (const ZonePairing& zone : pairing_->zones) {
      const auto sites = std::span(made_).subspan(first, zone.couplings.size());
      const auto results = std::span(state.couplings).subspan(first, sites.size());
      first += sites.size();
      for (const Coupling& coupling : zone.couplings)
        state.spans[zone.zone] = std::max(state.spans[zone.zone], std::abs(coupling.gap));
      InterfaceRows rows(zone, input_);
      for (int k = 0; k < count(sites); ++k) {
        // A point stands for no area of its own.
        if (!zone.couplings[k].is_mortar() && !sites[k].loaded(result)) continue;
        rows.add(zone.couplings[k], results[k], result.active[sites[k].normal_site]);
      }
      const std::vector<ContactPoint> idle = dropped_results(zone, result.u);
      for (int k = 0; k < count(idle); ++k) rows.add_dropped(zone.dropped[k], idle[k]);
      rows.append(result.u, out);
      if (!result.converged()) continue;
      const InterfaceLoad load(zone, sites, results);
      out.zones[zone.zone] = {.overlap = zone.start->overlap,
                              .false_slip = load.false_slip(input_),
                              .touching = count(load.loaded),
                              .conditions = count(results)};
    }
    out.state = share<const InterfaceState>(std::move(state));
    return out;
  }

  void add_warnings(int index, const InterfaceState& state, const Vector& u, Warnings& present,
                    Warnings& lasting) const {
    std::size_t first = 0;
    for (const ZonePairing& zone : pairing_->zones) {
      const std::size_t size = zone.couplings.size();
      if (zone.zone == index) {
        const InterfaceLoad load(zone, std::span(made_).subspan(first, size),
                                 std::span(state.couplings).subspan(first, size));
        InterfaceWarnings(input_, load).add_to(u, present, lasting);
      }
      first += size;
    }
  }

  void add_unmet(std::string& message) const {
    for (const ZonePairing& zone : pairing_->zones) {
      if (!zone.has_met) message += ". Also, " + never_meets(input_.zones[zone.zone]);
    }
  }

  void sample(const InterfaceState& state, const Vector& u,
              FunctionRef<void(const InterfaceSample&)> visit) const {
    std::span<const ContactPoint> rest = state.couplings;
    for (const ZonePairing& zone : state.pairing->zones) {
      sample_interface(input_, zone, rest.first(zone.couplings.size()), u, visit);
      rest = rest.subspan(zone.couplings.size());
    }
  }

 private:
  /// The displacement from which a condition's slip counts. For a corner that has arrived in this
  /// step, the way there is no slip.
  const Vector& slip_start(const ZonePairing& zone, const Coupling& coupling) const {
    const auto arrival = arrivals_.find({zone.zone, coupling.node, coupling.name[1]});
    return coupling.is_mortar() || arrival == arrivals_.end() ? input_.stage.previous
                                                              : arrival->second->displacement;
  }

  std::vector<ContactPoint> dropped_results(const ZonePairing& zone, const Vector& u) const {
    const int d = input_.space->mesh().dimension();
    std::vector<ContactPoint> results;
    results.reserve(zone.dropped.size());
    for (const Coupling& coupling : zone.dropped) {
      CouplingSites at{&zone, &coupling, closing_jump(input_, zone, coupling)};
      if (input_.stage.previous.size() > 0)
        at.origin = weighted_sum(coupling.jump, input_.stage.previous, d);
      results.push_back(at.kinematics(u, d));
    }
    return results;
  }

  static void add_contacts(const Coupling& coupling, ContactPoint point,
                           std::vector<ContactPoint>& contacts) {
    if (coupling.jump.empty()) return;
    const auto [against, on] = std::ranges::minmax(coupling.jump, {}, &NodeFactor::factor);
    point.node = on.node;
    contacts.push_back(point);
    point.node = against.node;
    point.normal = -point.normal;
    contacts.push_back(point);
  }

  InterfaceInput input_;
  std::shared_ptr<const Pairing> pairing_;
  Vector clear_;  ///< The last displacement at which no corner had passed through a face.
  /// For a zone, a corner's node and a sheet: the pairing at which they met in this step.
  std::map<std::array<int, 3>, std::shared_ptr<const Pairing>> arrivals_;
  bool snapped_ = false;
  FreeAssemblies assemblies_;
  std::vector<CouplingSites> made_;  ///< By the last `add_sites`.
};

}  // namespace detail

VHI_INLINE Counterpart::Counterpart(Selection surface)
    : surface_(std::move(surface)), data_(&detail::MortarInterfaces::make) {}

}  // namespace vhi
