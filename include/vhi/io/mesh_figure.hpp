#pragma once

#include <filesystem>
#include <string>

#include "vhi/io/figure_options.hpp"
#include "vhi/io/write_file.hpp"
#include "vhi/mesh/mesh_data.hpp"

namespace vhi {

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
