#pragma once

#include <bit>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "vhi/io/detail/base64.hpp"
#include "vhi/io/detail/escape.hpp"
#include "vhi/io/write_vtu.hpp"
#include "vhi/mesh/detail/arrays.hpp"

namespace vhi {

namespace detail {

inline void append_vtu_array(std::string& out, const char* type, const std::string& name,
                             Eigen::Index components, const void* data, std::uint64_t bytes) {
  out += text("<DataArray type=\"", type, "\" Name=\"", escape_xml(name), R"(" format="binary")");
  out += components > 1 ? text(" NumberOfComponents=\"", components, "\">\n") : ">\n";
  std::string block(reinterpret_cast<const char*>(&bytes), sizeof bytes);
  block.append(static_cast<const char*>(data), bytes);
  append_base64(out, block);
  out += "\n</DataArray>\n";
}

inline std::uint8_t vtk_type(const Shape& cell) {
  enum : std::uint8_t { triangle = 5, polygon = 7, quad = 9, tetrahedron = 10 };
  if (cell.dimension == 3) return tetrahedron;
  if (cell.size() != 4) return cell.size() == 3 ? triangle : polygon;
  for (int k = 0; k < 4; ++k) {
    if (turn(cell[k], cell[k + 1], cell[k + 2]) <= 0) return polygon;  // VTK's quad is convex
  }
  return quad;
}

}  // namespace detail

VHI_INLINE void write_vtu(const std::filesystem::path& path, const MeshData& data) {
  using detail::append_vtu_array;
  detail::check_sizes(data);
  const Mesh& mesh = data.mesh;
  const detail::Lists& cells = detail::topology_of(mesh).cells;
  std::string out = detail::text(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"",
      std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian",
      "\" header_type=\"UInt64\">\n<UnstructuredGrid>\n<Piece NumberOfPoints=\"", mesh.node_count(),
      "\" NumberOfCells=\"", mesh.cell_count(), "\">\n<Points>\n");
  append_vtu_array(out, "Float64", "Points", 3, mesh.points().data(),
                   mesh.points().size() * sizeof(Point));
  out += "</Points>\n<Cells>\n";
  std::vector<std::uint8_t> types(mesh.cell_count());
  for (int c = 0; c < mesh.cell_count(); ++c)
    types[c] = detail::vtk_type(detail::topology_of(mesh).shape(c));
  append_vtu_array(out, "Int32", "connectivity", 1, cells.items.data(),
                   cells.items.size() * sizeof(int));
  append_vtu_array(out, "Int32", "offsets", 1, cells.start.data() + 1, types.size() * sizeof(int));
  append_vtu_array(out, "UInt8", "types", 1, types.data(), types.size());
  out += "</Cells>\n";
  for (const bool on_cells : {false, true}) {
    out += on_cells ? "<CellData>\n" : "<PointData>\n";
    for (const auto& [name, values] : on_cells ? data.cell_data : data.point_data) {
      append_vtu_array(out, "Float64", name, values.rows(), values.data(),
                       values.size() * sizeof(double));
    }
    out += on_cells ? "</CellData>\n" : "</PointData>\n";
  }
  out += "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  write_file(path, out);
}

VHI_INLINE void write_pvd(const std::filesystem::path& path, const std::vector<TimeStep>& steps) {
  std::string out =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const auto& [time, file] : steps)
    out += detail::text("<DataSet timestep=\"", format_number(time), "\" file=\"",
                        detail::escape_xml(file), "\"/>\n");
  write_file(path, out + "</Collection>\n</VTKFile>\n");
}

}  // namespace vhi
