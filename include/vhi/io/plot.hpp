#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "vhi/core/types.hpp"
#include "vhi/io/write_file.hpp"

namespace vhi {

/// One line or set of markers in a `Plot`.
struct Curve {
  std::string label{};                          ///< Plain text, for the legend.
  std::vector<std::array<double, 2>> points{};  ///< Each is x and y.
  bool line = true;                             ///< Joins the points in their order.
  bool markers = false;                         ///< Puts a dot on each point.
  bool dashed = false;                          ///< For the line.
};

/// Curves in one pair of axes, whose ranges fit them.
struct Plot {
  std::string title{};          ///< Plain text, above the figure.
  std::string x_label{};        ///< Below the horizontal axis.
  std::string y_label{};        ///< Beside the vertical axis.
  std::vector<Curve> curves{};  ///< Their colours repeat after six.
  bool logarithmic = false;     ///< Both axes.
};

/// The curves, with axes and a legend. Points that could not be told apart are left out. Throws an
/// `Error` if there is no point, or one is not finite, or on logarithmic axes not positive.
std::string to_svg(const Plot& plot);

/// Writes `to_svg(plot)` by `write_file`.
void write_svg(const std::filesystem::path& path, const Plot& plot);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/io/detail/plot_impl.hpp"
#endif
