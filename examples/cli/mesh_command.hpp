#pragma once

#include <cstdio>
#include <map>
#include <string>
#include <vhi/io/read_mesh.hpp>

#include "cli/summary.hpp"

namespace cli {

/// The bodies that share no node.
inline int count_pieces(const vhi::Mesh& mesh) {
  vhi::detail::DisjointSets sets(mesh.node_count());
  for (int c = 0; c < mesh.cell_count(); ++c) {
    for (const int node : mesh.cell(c)) sets.join(node, mesh.cell(c)[0]);
  }
  int pieces = 0;
  for (int node = 0; node < mesh.node_count(); ++node) pieces += sets.root(node) == node ? 1 : 0;
  return pieces;
}

/// `vhi mesh`.
inline void describe_mesh(const std::string& path, bool json) {
  const auto [mesh, notices] = vhi::read_mesh(path);
  for (const std::string& notice : notices) std::fprintf(stderr, "notice: %s\n", notice.c_str());
  const int d = mesh.dimension();
  std::map<vhi::CellType, int> counts;
  for (int c = 0; c < mesh.cell_count(); ++c) ++counts[mesh.cell_type(c)];
  toml::table types;
  std::string listed;
  for (const auto& [type, size] : counts) {
    types.insert(to_string(type), size);
    listed +=
        (listed.empty() ? "" : ", ") + std::to_string(size) + " " + std::string(to_string(type));
  }
  const int pieces = count_pieces(mesh);
  if (!json) {
    std::printf(
        "dimension  %d\nnodes      %d\ncells      %d\ntypes      %s\norder      %d\npieces     "
        "%d\nmeasure    %.12g\ngroups     %zu\n",
        d, mesh.node_count(), mesh.cell_count(), listed.c_str(), mesh.order(), pieces,
        mesh.measure(), mesh.groups().size());
  }
  toml::array groups;
  for (const vhi::Group& group : mesh.groups()) {
    const int size =
        static_cast<int>(group.members.size()) / (group.dimension == 1 && d == 3 ? 2 : 1);
    groups.push_back(toml::table{
        {"name", group.name}, {"dimension", group.dimension}, {"tag", group.tag}, {"size", size}});
    const char* members = group.dimension == d       ? "cells"
                          : group.dimension == d - 1 ? "facets"
                          : group.dimension == 0     ? "points"
                                                     : "lines";
    if (!json) std::printf("  %d \"%s\": %d %s\n", group.tag, group.name.c_str(), size, members);
  }
  const toml::table table{{"dimension", d},
                          {"nodes", mesh.node_count()},
                          {"cells", mesh.cell_count()},
                          {"measure", mesh.measure()},
                          {"cell_types", types},
                          {"order", mesh.order()},
                          {"pieces", pieces},
                          {"groups", groups},
                          {"notices", strings(notices)}};
  if (json) std::fputs(to_json(table).c_str(), stdout);
}

}  // namespace cli
