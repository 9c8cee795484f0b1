#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>

#include "vhi/io/write_file.hpp"
#include "vhi/mesh/mesh_data.hpp"

namespace vhi {

/// How to draw a mesh with its data.
struct MeshFigure {
  std::string title{};  ///< Plain text, above the figure.
  /// The cell or point array that gives the colour, by its length if it has several components.
  /// Default: `von_mises`, else the first point array.
  std::string colour{};
  /// Multiplies the point array `displacement`. Default: 1, or more if nothing would be seen, as
  /// far as the cells keep their shape.
  std::optional<double> magnification{};
  /// In 2D, the part to show: the least x and y, then the greatest. Default: all.
  std::optional<std::array<double, 4>> window{};
  /// In 3D, the direction from the body to the eye. The z axis points upward on the page.
  std::array<double, 3> view{1.2, -2, 1.3};
};

/// The deformed mesh, coloured by one of its arrays; in 3D, a shaded view of its surface. The text
/// stays below 2 MB for any mesh. Throws an `Error` if the array is missing or not finite, if an
/// array does not fit the mesh, or if the window or the view is empty.
std::string to_svg(const MeshData& data, const MeshFigure& figure = {});

/// Writes `to_svg(data, figure)` by `write_file`.
void write_svg(const std::filesystem::path& path, const MeshData& data,
               const MeshFigure& figure = {});

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/io/detail/mesh_figure_impl.hpp"
#endif
