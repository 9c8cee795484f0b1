#pragma once

#include <functional>
#include <memory>
#include <utility>

#include "vhi/core/law.hpp"
#include "vhi/detail/share.hpp"

namespace vhi::detail {

/// One run's copy of a user's `Memory`.
struct LiveMemory {
  std::function<Vector(double, const Vector&)> force;
  std::function<void(double, const Vector&)> advance;
};
using MemoryMaker = std::function<LiveMemory()>;

template <class M>
MemoryMaker erase_memory(M memory) {
  return [pristine = std::move(memory)] {
    const auto own = share<M>(pristine);
    return LiveMemory{
        [own](double t, const Vector& u) -> Vector { return std::as_const(*own).force(t, u); },
        [own](double t, const Vector& u) { own->advance(t, u); }};
  };
}

/// One run's copy of a user's `StatefulLaw`.
struct LiveLaw {
  std::function<Law(double)> law;
  std::function<void(double, const SiteVector&, const SiteVector&)> advance;
};
using StatefulMaker = std::function<LiveLaw()>;

template <class L>
StatefulMaker erase_stateful(L law) {
  return [pristine = std::move(law)] {
    const auto own = share<L>(pristine);
    return LiveLaw{[own](double t) -> Law { return std::as_const(*own).law(t); },
                   [own](double t, const SiteVector& z, const SiteVector& force) {
                     own->advance(t, z, force);
                   }};
  };
}

}  // namespace vhi::detail
