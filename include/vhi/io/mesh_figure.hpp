#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>

#include "vhi/io/write_file.hpp"
#include "vhi/mesh/mesh_data.hpp"

namespace vhi {

struct MeshFigure {
  std::string title{};
  /// The cell or point array that gives the colour, by its length if it has several components.
  /// Default: `von_mises`, else the first point array.
  std::string colour{};
  /// Multiplies the point array `displacement`. Default: 1, or more if nothing would be seen.
  std::optional<double> magnification{};
  /// The part to show: the least x and y, then the greatest. Default: all.
  std::optional<std::array<double, 4>> window{};
};

/// Draws the deformed 2D mesh, coloured by one of its arrays.
void write_svg(const std::filesystem::path& path, const MeshData& data,
               const MeshFigure& figure = {});

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/io/detail/mesh_figure_impl.hpp"
#endif
