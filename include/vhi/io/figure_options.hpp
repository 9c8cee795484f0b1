#pragma once

#include <array>
#include <optional>
#include <string>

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

}  // namespace vhi
