#pragma once

#include <cmath>
#include <vector>

#include "vhi/core/detail/message.hpp"
#include "vhi/models/material.hpp"

namespace vhi::detail {

/// How a material depends on time.
struct Rheology {
  double density = 0;
  double retardation = 0;
  std::vector<Relaxation> relaxation{};

  static Rheology of(const Material& material) {
    const auto check = [](double value, const char* key) {
      require(value >= 0 && std::isfinite(value), "the ", key,
              " must be finite and not negative; it is ", value);
    };
    check(material.density, "density");
    check(material.retardation, "retardation");
    Rheology own{material.density, material.retardation};
    double shares = 0;
    for (const Relaxation& term : material.relaxation) {
      check(term.share, "share of a relaxation");
      require(term.time > 0 && std::isfinite(term.time),
              "the time of a relaxation must be positive; it is ", term.time);
      shares += term.share;
      if (term.share > 0) own.relaxation.push_back(term);
    }
    constexpr double rounding = 1e-12;
    require(shares < 1 - rounding,
            "the shares of the relaxation must sum to less than 1; they sum to ", shares);
    require(!material.stress || !own.viscous(),
            "a nonlinear material takes no retardation and no relaxation");
    return own;
  }

  bool operator==(const Rheology&) const = default;

  bool viscous() const { return retardation > 0 || !relaxation.empty(); }

  /// Of the modulus, which relaxes with a time constant.
  double share(double time) const {
    double sum = 0;
    for (const Relaxation& term : relaxation) sum += term.time == time ? term.share : 0;
    return sum;
  }
};

/// What a stress needs beside u: it is that of u + remainder + retardation × rate − Σ share × q.
struct Creep {
  Vector rate{};
  std::vector<double> times{};    ///< Of the relaxations.
  std::vector<Vector> delayed{};  ///< q, for each of those.
  Vector remainder{};             ///< As in `Result`.
};

}  // namespace vhi::detail
