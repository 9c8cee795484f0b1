#include <vhi/io/read_mesh.hpp>

#include "support/testing.hpp"

TEST_CASE("each notice has a code, and a file still binds to two names", "[io]") {
  const MeshFile file = read_mesh(data_path("meshes/square_41_order2.msh"));
  CHECK(file.notice_codes == std::vector<std::string>{"quadratic_mesh"});
  auto [mesh, notices] = file;
  const Mesh moved = std::move(mesh);
  CHECK(moved.cell_count() == file.mesh.cell_count());
  CHECK(notices == file.notices);
}
