#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "vhi/io/write_file.hpp"
#include "vhi/mesh/mesh_data.hpp"

namespace vhi {

/// Writes VTK's XML format for unstructured grids, which ParaView and meshio read. The cells are
/// quadratic if some point data are of order 2, or if a quadratic mesh has none. Throws if an array
/// has no rows or the wrong number of columns, and as `write_file` does.
void write_vtu(const std::filesystem::path& path, const MeshData& data);

/// One file of a ParaView collection.
struct TimeStep {
  double time = 0;     ///< At which ParaView shows the file.
  std::string file{};  ///< Relative to the collection.
};

/// Writes a ParaView collection, which shows several VTU files as a sequence. It neither writes nor
/// checks those. Throws as `write_file` does.
void write_pvd(const std::filesystem::path& path, const std::vector<TimeStep>& steps);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/io/detail/write_vtu_impl.hpp"
#endif
