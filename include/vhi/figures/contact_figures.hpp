#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "vhi/io/plot.hpp"
#include "vhi/models/solution.hpp"

namespace vhi {

/// The pressure of a 2D solution along one zone or all, round the part that touches. With friction,
/// also its traction and the points that stick. The traction is that on the body, and positive
/// towards a greater abscissa. Throws an `Error` in 3D, without such a zone, or without
/// convergence.
Plot traction_plot(const Solution& solution, std::optional<int> zone = {});

/// How to draw a contact zone of a 3D solution.
struct ContactMap {
  std::string title{};  ///< Plain text, above the figure.
  int zone = 0;         ///< Its place in `Solution::zones`.
  bool states = false;  ///< Shows where it is open, sticks and slips, instead of the pressure.
};

/// A map of the part of a zone that touches, seen along its mean normal. One that curves further,
/// such as a shaft, is unrolled round its axis. A zone with edges gets a map for each of the six
/// faces that carry most. Gauss points show as their means round each node. The text stays below
/// 1 MB for any mesh. Throws an `Error` in 2D, without such a zone or without facets in it, or
/// without convergence.
std::string to_svg(const Solution& solution, const ContactMap& map);

/// Writes `to_svg(solution, map)` by `write_file`.
void write_svg(const std::filesystem::path& path, const Solution& solution, const ContactMap& map);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/figures/detail/contact_figures_impl.hpp"
#endif
