#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "vhi/io/detail/cursor.hpp"
#include "vhi/io/detail/mesh_builder.hpp"
#include "vhi/io/detail/vtk_cells.hpp"

namespace vhi::detail {

/// The arrays of an unstructured grid, as both of VTK's formats hold them.
struct VtkGrid {
  std::vector<double> coordinates;
  std::vector<int> connectivity;
  std::vector<int> ends;  ///< Of each cell in `connectivity`.
  std::vector<int> types;
  /// For each polyhedron in turn: the number of its faces, and for each its size and its points.
  /// The legacy format has that in `connectivity` instead.
  std::optional<std::vector<int>> face_stream;
  std::vector<std::pair<std::string, std::vector<double>>> labels;  ///< Integer cell data.

  /// Appends the grid to a mesh. The cells with one value in a label array form a group.
  void add_to(RawMesh& mesh, std::vector<std::string>& array_names) const {
    const int first = count(mesh.points);
    for (std::size_t i = 0; i + 2 < coordinates.size(); i += 3)
      mesh.points.emplace_back(coordinates[i], coordinates[i + 1], coordinates[i + 2]);
    require(types.size() == ends.size(), "there are ", ends.size(), " cells but ", types.size(),
            " cell types");
    const auto usable = usable_labels(mesh, array_names);
    const std::vector<char> ghost = ghosts(mesh);
    std::vector<int> nodes;
    std::span<const int> stream;
    if (face_stream) stream = *face_stream;
    for (int c = 0, begin = 0; c < count(ends); begin = ends[c++]) {
      require(ends[c] >= begin && ends[c] <= count(connectivity), "the offset of cell ", c,
              " is out of order");
      nodes.assign(connectivity.begin() + begin, connectivity.begin() + ends[c]);
      Lists faces;
      if (types[c] == vtk_polyhedron) {
        std::span<const int> own = nodes;
        faces = take_vtk_faces(face_stream ? stream : own);
        nodes.clear();
      }
      for (const std::span<int> list : {std::span<int>(nodes), std::span<int>(faces.items)}) {
        for (int& node : list) {
          require(node >= 0 && node < count(mesh.points) - first, "cell ", c, " names point ", node,
                  ", but there are ", count(mesh.points) - first);
          node += first;
        }
      }
      if (ghost[c] != 0) continue;
      const auto join_groups = [&](int dimension, int element) {
        for (const auto& [label, array] : usable) {
          const int tag = Cursor::small(labels[label].second[c]);
          Group& group = mesh.group(dimension, tag, array);
          if (group.members.empty()) group.name = text(labels[label].first, "=", tag);
          group.members.push_back(element);
        }
      };
      if (types[c] == vtk_polyhedron) {
        join_groups(3, mesh.add_polyhedron(faces));
      } else {
        add_vtk_cell(types[c], nodes, mesh, join_groups);
      }
    }
    require((ends.empty() ? 0 : ends.back()) == count(connectivity),
            "the connectivity is longer than the cells need");
  }

 private:
  static bool marks_ghosts(const std::string& name) {
    return name == "vtkGhostType" || name == "vtkGhostLevels";
  }

  /// The cells that another piece owns, that finer ones replace, or that are hidden.
  std::vector<char> ghosts(RawMesh& mesh) const {
    constexpr std::int64_t duplicate_refined_or_hidden = 1 | 8 | 32;
    std::vector<char> ghost(ends.size(), 0);
    for (const auto& [name, values] : labels) {
      if (!marks_ghosts(name)) continue;
      const std::int64_t mask = name == "vtkGhostType" ? duplicate_refined_or_hidden : -1;
      for (int c = 0; c < count(ghost); ++c)
        ghost[c] = (Cursor::whole(values[c]) & mask) != 0 ? 1 : 0;
    }
    if (std::ranges::count(ghost, 1) > 0) mesh.note_ghosts();
    return ghost;
  }

  /// Pairs of an index in `labels` and one in `array_names`.
  std::vector<std::pair<int, int>> usable_labels(RawMesh& mesh,
                                                 std::vector<std::string>& array_names) const {
    constexpr std::size_t most_values = 1000;
    std::vector<std::pair<int, int>> usable;
    for (int k = 0; k < count(labels); ++k) {
      const auto& [name, values] = labels[k];
      require(values.size() == ends.size(), "array \"", name, "\" has ", values.size(),
              " values for ", ends.size(), " cells");
      if (marks_ghosts(name)) continue;
      std::set<double> distinct;
      for (std::size_t c = 0; c < values.size() && distinct.size() <= most_values; ++c)
        distinct.insert(std::isnan(values[c]) ? infinity : values[c]);
      if (distinct.size() > most_values ||
          (!distinct.empty() && std::max(-*distinct.begin(), *distinct.rbegin()) > 2e9)) {
        mesh.note("array_not_groups",
                  "array \"" + name + "\" has too many or too large values to define groups");
        continue;
      }
      if (std::ranges::find(array_names, name) == array_names.end()) array_names.push_back(name);
      usable.emplace_back(
          k, static_cast<int>(std::ranges::find(array_names, name) - array_names.begin()));
    }
    return usable;
  }
};

inline std::vector<int> as_indices(const std::vector<double>& values) {
  std::vector<int> indices(values.size());
  std::ranges::transform(values, indices.begin(), Cursor::small);
  return indices;
}

/// The type names of both VTK formats.
inline NumberType vtk_number_type(std::string_view given) {
  std::string name = lower_case(given);
  if (name.starts_with("vtktype")) name.erase(0, 7);
  if (name == "float" || name == "float32") return {NumberType::real, 4};
  if (name == "double" || name == "float64") return float64;
  const bool is_unsigned = name.starts_with('u');
  name.erase(0, name.starts_with("unsigned_") ? 9
                : name.starts_with("signed_") ? 7
                : is_unsigned                 ? 1
                                              : 0);
  const int bytes = name == "int8" || name == "char"                          ? 1
                    : name == "int16" || name == "short"                      ? 2
                    : name == "int32" || name == "int" || name == "vtkidtype" ? 4
                    : name == "int64" || name == "long"                       ? 8
                                                                              : 0;
  require(bytes > 0, "the data type ", excerpt(given), " is not supported");
  return {is_unsigned ? NumberType::unsigned_integer : NumberType::signed_integer, bytes};
}

}  // namespace vhi::detail
