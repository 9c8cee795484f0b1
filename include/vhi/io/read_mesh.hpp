#pragma once

// Needs pugixml and zlib: link the CMake target vhi::readers.

#include <filesystem>
#include <string>

#include "vhi/io/raw_mesh.hpp"
#include "vhi/io/read_file.hpp"

namespace vhi {

/// Reads a mesh from the content of a file. `name` stands in errors, its extension tells OBJ, and
/// the files that an Abaqus file includes are looked for beside it. Throws as `read_mesh` does for
/// a file's content.
MeshFile parse_mesh(std::string content, const std::filesystem::path& name);

/// Reads Gmsh 2.x, 4.0 and 4.1, Abaqus or CalculiX, VTU, legacy VTK, OFF or OBJ. Unused nodes are
/// dropped, and the others keep their order. See docs/meshes.md. It needs pugixml and zlib: link
/// the CMake target `vhi::readers`.
///
/// Throws if the file cannot be read, exceeds 64 GB or is too large for the memory, is empty,
/// damaged or of an unknown format, or holds no valid `Mesh`. The message begins with the path.
MeshFile read_mesh(const std::filesystem::path& path);

}  // namespace vhi

#ifndef VHI_COMPILED_READERS
#include "vhi/io/detail/read_mesh_impl.hpp"
#endif
