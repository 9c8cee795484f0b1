#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <string>
#include <vhi/io/read_mesh.hpp>
#include <vhi/vhi.hpp>

#include "cli/entry.hpp"

namespace cli {

inline vhi::Mesh generate_mesh(const Entry& entry) {
  constexpr int most = 100'000'000;
  const std::string kind =
      entry["generate"].choice({"triangles", "squares", "voronoi", "tetrahedra", "hexahedra"});
  const bool voronoi = kind == "voronoi";
  const bool solid = voronoi ? entry["size"].each().size() == 3 : kind.ends_with("hedra");
  const int d = solid ? 3 : 2;
  std::array<double, 3> size{1, 1, 1};
  for (int a = 0; a < d && entry["size"]; ++a) size[a] = entry["size"].items(d)[a].number();
  if (voronoi) {
    const int cells =
        (entry["cells"].is_array() ? entry["cells"].items(1)[0] : entry["cells"]).integer(1, most);
    const auto seed =
        static_cast<std::uint64_t>(entry["seed"] ? entry["seed"].integer(0, most) : 1);
    return solid ? vhi::polyhedron_mesh(cells, {size, seed})
                 : vhi::voronoi_mesh(cells, {{size[0], size[1]}, seed});
  }
  if (entry["seed"]) entry["seed"].fail("has a meaning only for voronoi");
  std::array<int, 3> n{};
  for (int a = 0; a < d; ++a) n[a] = entry["cells"].items(d)[a].integer(1, most);
  if (solid) return (kind == "hexahedra" ? vhi::hexahedron_mesh : vhi::tetrahedron_mesh)(n, size);
  return (kind == "squares" ? vhi::square_mesh : vhi::triangle_mesh)({n[0], n[1]},
                                                                     {size[0], size[1]});
}

/// The table `[mesh]` of a case file in a folder.
inline vhi::MeshFile read_case_mesh(const Entry& entry, const std::filesystem::path& folder) {
  entry.exclude("file", {"generate", "cells", "size", "seed"});
  if (entry["file"]) {
    std::string name = entry["file"].text();
    std::error_code ignored;
    if (!std::filesystem::exists(folder / name, ignored)) std::ranges::replace(name, '\\', '/');
    return entry["file"].blame([&] { return vhi::read_mesh(folder / name); });
  }
  if (!entry["generate"]) entry.fail("needs either file or generate");
  return {entry.blame([&] { return generate_mesh(entry); })};
}

}  // namespace cli
