#pragma once

// vhi::compiled holds the readers only where CMake has found what they need.

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

#ifdef VHI_COMPILED_READERS
#define VHI_READERS_INLINE
#else
#define VHI_READERS_INLINE inline
#endif

#include "vhi/io/detail/gmsh_reader.hpp"
#include "vhi/io/detail/inp_reader.hpp"
#include "vhi/io/detail/polygon_readers.hpp"
#include "vhi/io/detail/read_bytes.hpp"
#include "vhi/io/detail/vtk_reader.hpp"
#include "vhi/io/detail/vtu_reader.hpp"
#include "vhi/io/read_mesh.hpp"

namespace vhi {

namespace detail {

/// The content decides where it can, and else the extension.
inline RawMesh read_raw(std::string_view content, const std::filesystem::path& name) {
  const std::string extension = lower_case(name.extension().string());
  const std::string start = lower_case(trimmed(content.substr(0, 1000)));
  require(!trimmed(content).empty(), "the file is empty");
  require(!start.starts_with("\x1F\x8B") && !start.starts_with("pk\x03"),
          "the file is a compressed archive; unpack it first");
  if (start.starts_with('$')) return GmshReader::read(content);
  if (start.starts_with('*') || extension == ".inp") return InpReader::read(content, name);
  if (start.starts_with('<')) return VtuReader::read(content);
  if (start.starts_with("# vtk datafile") || extension == ".vtk") return VtkReader::read(content);
  if (start.starts_with("off") || extension == ".off") return read_off(content);
  if (extension == ".obj") return ObjReader::read(content);
  if (extension == ".msh") return GmshReader::read(content);
  if (extension == ".vtu") return VtuReader::read(content);
  fail(extension == ".geo" ? "this is a geometry; mesh it with gmsh first"
                           : "the format is unknown; the known ones are Gmsh (.msh), Abaqus "
                             "(.inp), VTK (.vtu, .vtk), OFF and OBJ");
}

}  // namespace detail

VHI_READERS_INLINE MeshFile parse_mesh(std::string content, const std::filesystem::path& name) {
  try {
    content = detail::narrowed(std::move(content));
    detail::RawMesh raw = detail::read_raw(content, name);
    std::string().swap(content);
    return std::move(raw).build();
  } catch (const Error& error) {
    detail::fail(name.string(), ": ", error.what());
  }
}

VHI_READERS_INLINE MeshFile read_mesh(const std::filesystem::path& path) {
  std::string content;
  try {
    content = detail::read_bytes(path, 64e9);
  } catch (const Error& error) {
    detail::fail(path.string(), ": ", error.what());
  }
  return parse_mesh(std::move(content), path);
}

}  // namespace vhi
