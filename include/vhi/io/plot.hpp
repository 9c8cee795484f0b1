#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "vhi/core/types.hpp"
#include "vhi/io/write_file.hpp"

namespace vhi {

struct Curve {
  std::string label{};
  std::vector<std::array<double, 2>> points{};
  bool line = true;
  bool markers = false;
  bool dashed = false;
};

struct Plot {
  std::string title{};
  std::string x_label{};
  std::string y_label{};
  std::vector<Curve> curves{};
  bool logarithmic = false;  ///< Both axes.
};

/// Draws the curves, with axes and a legend.
void write_svg(const std::filesystem::path& path, const Plot& plot);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/io/detail/plot_impl.hpp"
#endif
