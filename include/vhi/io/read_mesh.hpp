#pragma once

// Needs pugixml and zlib: link the CMake target vhi::readers.

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

#include "vhi/io/gmsh_reader.hpp"
#include "vhi/io/polygon_readers.hpp"
#include "vhi/io/vtk_reader.hpp"
#include "vhi/io/vtu_reader.hpp"

namespace vhi {
namespace detail {

/// The content decides where it can, and else the extension.
inline RawMesh read_raw(std::string_view content, const std::string& extension) {
  const std::string start = lower_case(trimmed(content.substr(0, 1000)));
  require(!trimmed(content).empty(), "the file is empty");
  require(!start.starts_with("\x1F\x8B") && !start.starts_with("pk\x03"),
          "the file is a compressed archive; unpack it first");
  if (start.starts_with('$')) return GmshReader::read(content);
  if (start.starts_with('<')) return VtuReader::read(content);
  if (start.starts_with("# vtk datafile") || extension == ".vtk") return VtkReader::read(content);
  if (start.starts_with("off") || extension == ".off") return read_off(content);
  if (extension == ".obj") return ObjReader::read(content);
  if (extension == ".msh") return GmshReader::read(content);
  if (extension == ".vtu") return VtuReader::read(content);
  fail(
      extension == ".geo"
          ? "this is a geometry; mesh it with gmsh first"
          : "the format is unknown; the known ones are Gmsh (.msh), VTK (.vtu, .vtk), OFF and OBJ");
}

}  // namespace detail

/// Reads a mesh from the content of a file. `name` stands in errors, and its extension tells OBJ.
inline MeshFile parse_mesh(std::string content, const std::filesystem::path& name) {
  try {
    content = detail::narrowed(std::move(content));
    detail::RawMesh raw = detail::read_raw(content, detail::lower_case(name.extension().string()));
    std::string().swap(content);
    return std::move(raw).build();
  } catch (const Error& error) {
    detail::fail(name.string(), ": ", error.what());
  }
}

/// Reads Gmsh 2.x, 4.0 and 4.1, VTU, legacy VTK, OFF or OBJ. Unused nodes are dropped, and the
/// others keep their order. See docs/meshes.md.
inline MeshFile read_mesh(const std::filesystem::path& path) {
  std::string content;
  try {
    content = detail::read_bytes(path, 64e9);
  } catch (const Error& error) {
    detail::fail(path.string(), ": ", error.what());
  }
  return parse_mesh(std::move(content), path);
}

}  // namespace vhi
