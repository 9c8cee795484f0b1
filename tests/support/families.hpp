#pragma once

#include <array>
#include <cmath>
#include <map>
#include <ostream>
#include <string>
#include <vector>
#include <vhi/mesh/detail/cell_tables.hpp>

#include "support/testing.hpp"

namespace support {

/// A kind of cell with the elements on it.
struct Family {
  std::string cells;
  int order = 1;
  bool is_virtual = false;

  int dimension() const {
    return cells == "triangles" || cells == "squares" || cells == "voronoi" ? 2 : 3;
  }

  Elasticity body(const Mesh& mesh, const Material& material) const {
    if (is_virtual) return {Vem(mesh, order), material};
    return {Lagrange(mesh, order), material};
  }

  friend std::ostream& operator<<(std::ostream& out, const Family& family) {
    return out << family.cells << (family.is_virtual ? ", VEM " : ", FEM ") << family.order;
  }
};

inline std::vector<Family> all_families() {
  std::vector<Family> families{
      {"squares", 1, true}, {"voronoi", 1, true}, {"mixed", 1, true}, {"polyhedra", 1, true}};
  for (const char* cells :
       {"triangles", "squares", "tetrahedra", "hexahedra", "prisms", "pyramids", "mixed"}) {
    for (const int order : {1, 2}) families.push_back({cells, order});
  }
  return families;
}

/// A box whose cubes are cut into prisms or pyramids. In a mixed one they take turns along x, as
/// cubes, as prisms, and as pyramids of which two are cut into tetrahedra.
inline Mesh cut_cubes(const std::string& kind, std::array<int, 3> n, std::array<double, 3> size) {
  const Mesh cubes = hexahedron_mesh(n, size);
  std::vector<Point> points = cubes.points();
  std::vector<std::vector<int>> cells;
  for (int c = 0; c < cubes.cell_count(); ++c) {
    const auto v = cubes.cell(c);
    const int turn = kind == "mixed" ? c % n[0] % 3 : kind == "prisms" ? 1 : 2;
    if (turn == 0) cells.emplace_back(v.begin(), v.end());
    if (turn == 1)
      cells.insert(cells.end(),
                   {{v[0], v[1], v[2], v[4], v[5], v[6]}, {v[0], v[2], v[3], v[4], v[6], v[7]}});
    if (turn < 2) continue;
    const int apex = static_cast<int>(points.size());
    points.push_back(cubes.cell_centre(c));
    for (int side = 0; side < 6; ++side) {
      const auto [i, j, k, l] = detail::table_of(CellType::hexahedron).faces[side];
      if (kind == "mixed" && side < 2) {
        cells.insert(cells.end(), {{v[i], v[j], v[k], apex}, {v[i], v[k], v[l], apex}});
      } else {
        cells.push_back({v[i], v[j], v[k], v[l], apex});
      }
    }
  }
  return detail::with_side_names(Mesh(3, points, cells));
}

inline Mesh box_mesh(const std::string& kind, std::array<int, 3> n,
                     std::array<double, 3> size = {1, 1, 1}) {
  if (kind == "triangles") return triangle_mesh({n[0], n[1]}, {size[0], size[1]});
  if (kind == "squares") return square_mesh({n[0], n[1]}, {size[0], size[1]});
  if (kind == "voronoi") return voronoi_mesh(n[0] * n[1], {{size[0], size[1]}});
  if (kind == "tetrahedra") return tetrahedron_mesh(n, size);
  if (kind == "hexahedra") return hexahedron_mesh(n, size);
  if (kind == "polyhedra") return polyhedron_mesh(n[0] * n[1] * n[2], {size});
  return cut_cubes(kind, n, size);
}

/// A mesh of the unit box with its cells warped, and their edges bent. The box stays as it is.
inline Mesh distorted(const Mesh& mesh) {
  return mesh.quadratic().transformed([d = mesh.dimension()](const Point& x) {
    Point moved = x;
    for (int a = 0; a < d; ++a)
      moved[a] +=
          0.25 * x[a] * (1 - x[a]) * std::sin(1 + a + 2 * x[(a + 1) % d] + 3 * x[(a + 2) % d]);
    return moved;
  });
}

}  // namespace support
