#pragma once

#include <petscdmplex.h>

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>
#include <vhi/mesh/mesh.hpp>
#include <vhi/petsc/handles.hpp>

namespace distributed {

using vhi::petsc::check;
using OwnedDM = vhi::petsc::Owned<DM, DMDestroy>;

/// Builds a box of n cells a side, or reads a Gmsh file, and partitions it. Vertices carry a
/// vector.
inline void create_mesh(OwnedDM& dm, PetscInt dimension, PetscInt n, const std::string& file) {
  if (file.empty()) {
    const std::array<PetscInt, 3> cells{n, n, n};
#if PETSC_VERSION_GE(3, 22, 0)  // two more arguments, which concern periodic meshes only
    check(DMPlexCreateBoxMesh(PETSC_COMM_WORLD, dimension, PETSC_FALSE, cells.data(), nullptr,
                              nullptr, nullptr, PETSC_TRUE, 0, PETSC_TRUE, dm.out()));
#else
    check(DMPlexCreateBoxMesh(PETSC_COMM_WORLD, dimension, PETSC_FALSE, cells.data(), nullptr,
                              nullptr, nullptr, PETSC_TRUE, dm.out()));
#endif

  } else {
    // Only the first rank opens the file, so only it could notice that there is none.
    vhi::petsc::agree(PETSC_COMM_WORLD, [&] {
      PetscBool readable = PETSC_FALSE;
      check(PetscTestFile(file.c_str(), 'r', &readable));
      if (readable == PETSC_FALSE) throw vhi::Error("cannot read " + file);
    });
    check(DMPlexCreateGmshFromFile(PETSC_COMM_WORLD, file.c_str(), PETSC_TRUE, dm.out()));
  }
  check(DMSetFromOptions(dm));  // partitions and distributes
  check(DMGetDimension(dm, &dimension));

  vhi::petsc::Owned<PetscSection, PetscSectionDestroy> section;
  const std::array<PetscInt, 4> per_depth{dimension, 0, 0, 0};
  check(DMSetNumFields(dm, 1));
  check(DMPlexCreateSection(dm, nullptr, &dimension, per_depth.data(), 0, nullptr, nullptr, nullptr,
                            nullptr, section.out()));
  check(PetscSectionSetFieldName(section, 0, ""));
  check(DMSetLocalSection(dm, section));
}

/// The corners of a square or a cube, cut into simplices along the diagonal that rises in all axes.
inline void add_box(const std::vector<int>& corners, const std::vector<vhi::Point>& points,
                    int dimension, std::vector<std::vector<int>>& cells) {
  vhi::Point centre = vhi::Point::Zero();
  for (const int corner : corners) centre += points[corner] / static_cast<double>(corners.size());
  std::array<int, 8> at{};
  for (const int corner : corners) {
    const vhi::Point& x = points[corner];
    at[(x.x() > centre.x() ? 1 : 0) + (x.y() > centre.y() ? 2 : 0) + (x.z() > centre.z() ? 4 : 0)] =
        corner;
  }
  std::array<int, 3> axes{1, 2, 4};
  do {
    std::vector<int>& cell = cells.emplace_back(1, at[0]);
    for (int k = 0, code = 0; k < dimension; ++k) cell.push_back(at[code += axes[k]]);
  } while (std::next_permutation(axes.begin(), axes.begin() + dimension));
}

/// This rank's cells. Node i is the rank's vertex i, as in PETSc's local vectors.
inline vhi::Mesh local_mesh(DM dm, bool cut_boxes) {
  PetscInt dimension = 0;
  PetscInt space = 0;
  std::array<PetscInt, 2> vertices{};
  std::array<PetscInt, 2> cell_range{};
  Vec coordinates = nullptr;
  check(DMGetDimension(dm, &dimension));
  check(DMGetCoordinateDim(dm, &space));
  check(DMPlexGetDepthStratum(dm, 0, vertices.data(), &vertices[1]));
  check(DMPlexGetHeightStratum(dm, 0, cell_range.data(), &cell_range[1]));
  check(DMGetCoordinatesLocal(dm, &coordinates));
  const vhi::Vector xyz = vhi::petsc::owned_values(coordinates);
  std::vector<vhi::Point> points(vertices[1] - vertices[0], vhi::Point::Zero());
  if (space != dimension || xyz.size() != std::ssize(points) * dimension)
    throw vhi::Error("the mesh must be flat or solid, and of first order");
  for (int e = 0; e < xyz.size(); ++e) points[e / dimension][e % dimension] = xyz[e];

  std::vector<std::vector<int>> cells;
  for (PetscInt c = cell_range[0]; c < cell_range[1]; ++c) {
    PetscInt size = 0;
    PetscInt* closure = nullptr;
    std::vector<int> corners;
    check(DMPlexGetTransitiveClosure(dm, c, PETSC_TRUE, &size, &closure));
    for (PetscInt k = 0; k < 2 * size; k += 2) {
      if (closure[k] >= vertices[0] && closure[k] < vertices[1])
        corners.push_back(static_cast<int>(closure[k] - vertices[0]));
    }
    check(DMPlexRestoreTransitiveClosure(dm, c, PETSC_TRUE, &size, &closure));
    cut_boxes ? add_box(corners, points, static_cast<int>(dimension), cells)
              : cells.push_back(corners);
  }
  if (cells.empty()) throw vhi::Error("this rank has no cells; use fewer ranks");
  return {static_cast<int>(dimension), std::move(points), cells};
}

}  // namespace distributed
