#pragma once

#include <algorithm>
#include <vector>

#include "vhi/models/detail/physics/model_data.hpp"

namespace vhi::detail {

/// What in a model depends on a rate, so that t must be the time.
struct TimeDependence {
  explicit TimeDependence(const ModelData& model) : capacity(static_cast<bool>(model.capacity)) {
    const Mesh& mesh = model.mesh();
    for (int cell = 0; cell < mesh.cell_count(); ++cell) {
      const Rheology& own = model.medium->rheology(cell);
      retardation = retardation || own.retardation > 0;
      relaxation = relaxation || !own.relaxation.empty();
    }
    for (const ContactZone& zone : model.zones) {
      wear = wear || zone.contact.wear;
      if (!zone.contact.friction) continue;
      rate_laws = rate_laws || zone.contact.friction(zone.any_point(mesh), 1).of_velocity;
    }
  }

  /// Its name, or null.
  const char* cause() const {
    if (retardation) return "a retardation";
    if (relaxation) return "a relaxation";
    if (capacity) return "a capacity";
    if (rate_laws) return "a friction law of the velocity";
    return wear ? "wear" : nullptr;
  }

  bool capacity;
  bool retardation = false;
  bool relaxation = false;
  bool wear = false;
  bool rate_laws = false;
};

/// Zeros ask for nothing.
inline bool any_given(const std::vector<InitialValue>& values) {
  return std::ranges::any_of(values, [](const InitialValue& own) {
    return !own.value.is_constant() || own.value(Point::Zero()).norm() != 0;
  });
}

/// Refuses a model of which a static problem would drop a part.
inline void require_static(const ModelData& model) {
  const char* cause = TimeDependence(model).cause();
  if (any_given(model.initial_values) || any_given(model.initial_velocities))
    cause = "initial values";
  if (cause != nullptr)
    fail("the model has ", cause, ", which a static run would ignore; solve it in steps of time");
}

inline bool has_cohesion(const ModelData& model) {
  return std::ranges::any_of(model.zones,
                             [](const ContactZone& zone) { return !!zone.contact.cohesive; });
}

}  // namespace vhi::detail
