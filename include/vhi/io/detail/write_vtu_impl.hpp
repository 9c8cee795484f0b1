#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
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

/// A mesh's cells as VTK lists them.
class VtuCells {
 public:
  /// With `edges`, the cells are quadratic, and the mid-side nodes follow the corners.
  VtuCells(const Topology& topology, const EdgeTable* edges) : topology_(topology) {
    for (int c = 0; c < topology.cells.size(); ++c) add(c, edges);
  }

  void append_to(std::string& out) const {
    const auto append = [&](const char* name, std::span<const int> values) {
      append_vtu_array(out, "Int32", name, 1, values.data(), values.size_bytes());
    };
    append("connectivity", nodes_.items);
    append("offsets", std::span(nodes_.start).subspan(1));
    append_vtu_array(out, "UInt8", "types", 1, types_.data(), types_.size());
    if (faces_.empty()) return;
    append("faces", faces_);
    append("faceoffsets", face_ends_);
  }

 private:
  void add(int c, const EdgeTable* edges) {
    // In the order of `CellType`.
    constexpr std::array<std::uint8_t, 8> linear{5, 9, 7, 10, 12, 13, 14, 42};
    constexpr std::array<std::uint8_t, 8> quadratic{22, 23, 7, 24, 25, 26, 27, 42};
    const CellType type = is_concave(c) ? CellType::polygon : topology_.type(c);
    const auto corners = topology_.cells[c];
    list_.assign(corners.begin(), corners.end());
    if (type == CellType::prism) {  // VTK's base faces away from the top
      for (int k = 0; k < count(corners); ++k) list_[k] = corners[table_of(type).mirrored[k]];
    }
    if (edges != nullptr && type != CellType::polygon && type != CellType::polyhedron) {
      for (int k = 0; k < table_of(type).edge_count; ++k) {
        const auto [a, b] = table_of(type).edges[k];
        list_.push_back(count(topology_.points) + edges->number(list_[a], list_[b]));
      }
    }
    nodes_.add(list_);
    types_.push_back((edges != nullptr ? quadratic : linear)[static_cast<int>(type)]);
    const int faces = topology_.polyhedra.face_count(c);
    if (faces > 0) faces_.push_back(faces);
    for (int k = 0; k < faces; ++k) {
      faces_.push_back(count(topology_.polyhedra.face(c, k)));
      for (const int node : topology_.polyhedra.face(c, k)) faces_.push_back(node);
    }
    face_ends_.push_back(faces > 0 ? count(faces_) : -1);
  }

  /// VTK's quadrilateral is convex.
  bool is_concave(int c) const {
    const Shape x = topology_.shape(c);
    for (int k = 0; k < 4 && topology_.type(c) == CellType::quadrilateral; ++k) {
      if (turn(x[k], x[k + 1], x[k + 2]) <= 0) return true;
    }
    return false;
  }

  const Topology& topology_;
  Lists nodes_;
  std::vector<std::uint8_t> types_;
  std::vector<int> faces_;
  std::vector<int> face_ends_;
  std::vector<int> list_;
};

}  // namespace detail

VHI_INLINE void write_vtu(const std::filesystem::path& path, const MeshData& data) {
  using detail::append_vtu_array;
  const Mesh& mesh = data.mesh;
  std::optional<detail::EdgeTable> edges;
  std::vector<Point> points = mesh.points();
  if (detail::check_sizes(data) || (data.point_data.empty() && mesh.order() == 2))
    edges.emplace(detail::topology_of(mesh)).for_each([&](int a, int b) {
      points.push_back(mesh.midpoint(a, b));
    });
  std::string out = detail::text(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"",
      std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian",
      "\" header_type=\"UInt64\">\n<UnstructuredGrid>\n<Piece NumberOfPoints=\"", points.size(),
      "\" NumberOfCells=\"", mesh.cell_count(), "\">\n<Points>\n");
  append_vtu_array(out, "Float64", "Points", 3, points.data(), points.size() * sizeof(Point));
  out += "</Points>\n<Cells>\n";
  detail::VtuCells(detail::topology_of(mesh), edges ? &*edges : nullptr).append_to(out);
  out += "</Cells>\n";
  for (const bool on_cells : {false, true}) {
    out += on_cells ? "<CellData>\n" : "<PointData>\n";
    for (const auto& [name, values] : on_cells ? data.cell_data : data.point_data) {
      const bool short_of_edges = !on_cells && edges && values.cols() == mesh.node_count();
      const Matrix longer = short_of_edges ? detail::with_edge_means(values, *edges) : Matrix();
      const Matrix& all = short_of_edges ? longer : values;
      append_vtu_array(out, "Float64", name, all.rows(), all.data(), all.size() * sizeof(double));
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
