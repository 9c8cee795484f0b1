#pragma once

#include <algorithm>
#include <string>
#include <vhi/contact/contact.hpp>

#include "cli/html.hpp"

namespace cli {

/// What the points of one contact zone do.
struct ZoneTally {
  int zone = 0;
  int points = 0;
  int sticking = 0;
  int slipping = 0;
  double load = 0;  ///< The sum of the sizes of their forces.
  double least_pressure = 0;
  bool friction = false;
  bool open_friction = false;

  void add(const vhi::ContactPoint& point) {
    ++points;
    sticking += point.state == vhi::ContactState::stick ? 1 : 0;
    slipping += point.state == vhi::ContactState::slip ? 1 : 0;
    load += point.force().norm();
    least_pressure = std::min(least_pressure, point.pressure);
    if (point.friction.norm() == 0) return;
    friction = true;
    open_friction = open_friction || point.state == vhi::ContactState::open;
  }

  bool has_stick_zones() const { return sticking > 0 || (friction && slipping > 0); }

  std::string in_words() const {
    std::string words =
        std::to_string(sticking + slipping) + " of " + std::to_string(points) + " points touch";
    if (has_stick_zones())
      words +=
          ": " + std::to_string(sticking) + " sticking, " + std::to_string(slipping) + " slipping";
    words += ".";
    if (open_friction) words += " This law of friction acts also where the contact is open.";
    if (least_pressure < 0) words += " The greatest tension is " + rounded(-least_pressure) + ".";
    return words;
  }
};

}  // namespace cli
