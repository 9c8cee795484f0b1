#pragma once

#include <array>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/contact/detail/zone.hpp"
#include "vhi/core/detail/memory.hpp"
#include "vhi/models/detail/discretisation.hpp"
#include "vhi/models/detail/loads.hpp"
#include "vhi/models/detail/supports.hpp"
#include "vhi/models/detail/value_laws.hpp"

namespace vhi::detail {

/// A boundary value problem with nonsmooth terms, as the user has stated it.
struct ModelData {
  std::shared_ptr<Medium> medium;  ///< Never changed while another owner has it.
  std::vector<Support> supports{};
  std::vector<Load> loads{};
  std::vector<ContactZone> zones{};
  std::vector<ValueLaw> laws{};
  std::vector<Region> unturned{};  ///< The rotation of the pieces with these cells is held.
  DiscretisationCache discretisation{};

  const AnySpace& space() const { return *medium->space; }
  const Mesh& mesh() const { return medium->mesh(); }

  void add_support(const Selection& part, std::array<bool, 3> holds, VectorField value) {
    supports.push_back(
        {label(part), select(mesh(), part, mesh().dimension() - 1), holds, std::move(value)});
  }
};

}  // namespace vhi::detail
