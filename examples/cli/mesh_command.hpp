#pragma once

#include <cstdio>
#include <string>
#include <vhi/io/read_mesh.hpp>

#include "cli/reports.hpp"

namespace cli {

/// `vhi mesh`.
inline void describe_mesh(const std::string& path, bool json) {
  const auto [mesh, notices] = vhi::read_mesh(path);
  for (const std::string& notice : notices) std::fprintf(stderr, "notice: %s\n", notice.c_str());
  const int d = mesh.dimension();
  if (!json) {
    std::printf("dimension  %d\nnodes      %d\ncells      %d\nmeasure    %.12g\ngroups     %zu\n",
                d, mesh.node_count(), mesh.cell_count(), mesh.measure(), mesh.groups().size());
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
                          {"groups", groups},
                          {"notices", strings(notices)}};
  if (json) std::fputs(to_json(table).c_str(), stdout);
}

}  // namespace cli
