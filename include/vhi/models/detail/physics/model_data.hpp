#pragma once

#include <array>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/contact/detail/zone.hpp"
#include "vhi/core/detail/memory.hpp"
#include "vhi/models/detail/physics/discretisation.hpp"
#include "vhi/models/detail/physics/loads.hpp"
#include "vhi/models/detail/physics/supports.hpp"
#include "vhi/models/detail/physics/value_laws.hpp"

namespace vhi::detail {

/// A value at t = 0 in some cells.
struct InitialValue {
  Region cells;
  VectorField value;
};

/// A boundary value problem with nonsmooth terms, as the user has stated it.
struct ModelData {
  std::shared_ptr<Medium> medium;  ///< Never changed while another owner has it.
  std::vector<Support> supports{};
  std::vector<Load> loads{};
  std::vector<ContactZone> zones{};
  std::vector<ValueLaw> laws{};
  std::vector<Region> unturned{};  ///< The rotation of the pieces with these cells is held.
  DiscretisationCache discretisation{};
  Field capacity{};
  std::vector<InitialValue> initial_values{};
  std::vector<InitialValue> initial_velocities{};
  /// Adds the sites of `unturned`. As a pointer, it is compiled only where it is used.
  void (*add_rotation_holds)(const Medium&, const std::vector<Region>&, const Prescribed&,
                             int producer, Sites&) = nullptr;
  /// Its mesh is yet to be refined, so a result that fails the audit still serves.
  bool provisional = false;

  const AnySpace& space() const { return *medium->space; }
  const Mesh& mesh() const { return medium->mesh(); }

  /// Copies of the model, its solutions and its cached matrix keep the medium that they have.
  Medium& own_medium() {
    if (medium.use_count() > 1) medium = medium->copy();
    return *medium;
  }

  /// Gives some facets the nodes that a law on them needs.
  void prepare_for_law(const std::vector<int>& facets) {
    if (space().mapped() == nullptr) return;
    if (auto richer = space().mapped()->with_facet_centres(facets))
      own_medium().space = std::move(richer);
  }

  void add_support(const Selection& part, std::array<bool, 3> holds, VectorField value) {
    supports.push_back(
        {label(part), select(mesh(), part, mesh().dimension() - 1), holds, std::move(value)});
  }
};

}  // namespace vhi::detail
