#include <vhi/io/detail/base64.hpp>
#include <vhi/io/read_mesh.hpp>

#include "support/testing.hpp"

namespace {

/// A mesh's counts and groups in one line.
std::string signature(const Mesh& mesh) {
  std::string out = detail::text(mesh.dimension(), "D ", mesh.node_count(), " nodes ",
                                 mesh.cell_count(), " cells");
  for (const Group& group : mesh.groups())
    out += detail::text(", ", group.name, ":", group.dimension, ":", group.tag, ":",
                        group.members.size());
  return out;
}

std::vector<std::filesystem::path> sample_files() {
  std::vector<std::filesystem::path> files(std::filesystem::directory_iterator(data_path("meshes")),
                                           {});
  std::ranges::sort(files);
  return files;
}

std::string replaced(std::string content, const std::string& from, const std::string& to) {
  REQUIRE(content.find(from) != std::string::npos);
  for (std::size_t at = content.find(from); at != std::string::npos;
       at = content.find(from, at + to.size()))
    content.replace(at, from.size(), to);
  return content;
}

std::string sample(const std::string& name) {
  return content_of(data_path("meshes/" + name));
}

}  // namespace

// The files come from tests/data/make_meshes.py.
TEST_CASE("all Gmsh options and VTK encodings give the same mesh", "[io][pitfalls][quick]") {
  REQUIRE(sample_files().size() == 43);
  for (const auto& path : sample_files()) {
    const std::string name = path.filename().string();
    CAPTURE(name);
    if (name.starts_with("solid") || name.ends_with("inp")) continue;
    const auto [mesh, notices] = read_mesh(path);
    std::string expected =
        "2D 12 nodes 14 cells, origin:0:1:1, bottom side:1:1:2, top:1:2:2, left:1:3:2, top & "
        "bottom:1:4:4, body:2:1:14, again:2:7:14";
    if (name.find("bare") != std::string::npos) expected = "2D 12 nodes 14 cells";
    if (name.starts_with("grid"))
      expected = "2D 9 nodes 4 cells, part id=5:1:5:1, part id=1:2:1:2, part id=2:2:2:2";
    if (name == "strip.off") expected = "2D 9 nodes 4 cells";
    if (name == "strip.obj") expected = "2D 9 nodes 4 cells, floor:1:3:3, ends:2:1:2, middle:2:2:2";
    const bool groups_lost = name == "square_22_all.msh";  // Gmsh does not write them
    CHECK((groups_lost ? mesh.cell_count() == 14 : signature(mesh) == expected));
    CHECK_THAT(mesh.measure(), close_to(name.starts_with("square") ? 1 : 3, 1e-12));
    CHECK(notices.empty() == (!groups_lost && mesh.order() == 1));
    CHECK(mesh.order() == (name.find("order2") == std::string::npos ? 1 : 2));
  }
}

TEST_CASE("a block from Gmsh gives the exact pressure, whatever its groups overlap",
          "[io][pitfalls][quick]") {
  for (const char* name : {"square_22_plain.msh", "square_41_all.msh"}) {
    Elasticity body =
        elastic(read_mesh(data_path("meshes") / name).mesh, {.young = 1000, .poisson = 0.3});
    body.fix("left", Axis::x);
    body.pressure(on({"top", "2"}), 1);
    body.contact(on({"1", "bottom side"}), {.gap = 0});
    const Solution solution = solved(body);
    CHECK(solution.contact.size() == 3);
    for (const ContactPoint& point : solution.contact)
      CHECK_THAT(point.pressure, close_to(1, 1e-10));
  }
}

TEST_CASE("clockwise cells, reversed lines and coincident nodes are read as meant",
          "[io][pitfalls][quick]") {
  const Mesh mesh = parse_mesh(
                        "v 0 0\nv 1 0\nv 1 1\nv 0 1\nv 1 0\nv 2 0\nv 1 1\nv 5 -5\nf 1 2 3\nf 1 4 "
                        "3\nf 5 6 7\ng floor\nl 2 1\nl 5 6\n",
                        "a.OBJ")
                        .mesh;
  CHECK(signature(mesh) == "2D 7 nodes 3 cells, floor:1:1:2");
  CHECK(mesh.boundary_facet_count() == 7);
  for (const int f : mesh.groups()[0].members) CHECK(mesh.facet_normal(f) == Point(0, -1, 0));
}

TEST_CASE("any numeric type serves any VTU array, with the header joined or apart",
          "[io][pitfalls][quick]") {
  const auto array = []<class T>(T, const char* type, const char* name,
                                 const std::vector<double>& values, bool apart) {
    const std::vector<T> typed(values.begin(), values.end());
    const auto size = static_cast<std::uint32_t>(typed.size() * sizeof(T));
    const std::string header(reinterpret_cast<const char*>(&size), 4);
    const std::string bytes(reinterpret_cast<const char*>(typed.data()), size);
    std::string out =
        detail::text("<DataArray format='binary' type='", type, "' Name='", name, "'>");
    detail::append_base64(out, apart ? header : header + bytes);
    detail::append_base64(out, apart ? bytes : "");
    return out + "</DataArray>";
  };
  for (const bool apart : {false, true}) {
    const std::string content =
        "<VTKFile type='UnstructuredGrid'><UnstructuredGrid><Piece NumberOfPoints='3' "
        "NumberOfCells='1'><Points>" +
        array(std::int16_t{}, "Int16", "p", {0, 0, 0, -4, 0, 0, 0, 3, 0}, apart) +
        "</Points><Cells>" + array(0.0F, "Float32", "connectivity", {0, 1, 2}, apart) +
        array(std::uint64_t{}, "UInt64", "offsets", {3}, apart) +
        array(0.0, "Float64", "types", {5}, apart) +
        "</Cells></Piece></UnstructuredGrid></VTKFile>";
    CHECK(parse_mesh(content, "a.vtu").mesh.measure() == 6);
  }
}

TEST_CASE("text files read the same however they were saved", "[io][quick]") {
  const auto widened = [](const std::string& content, bool big_endian) {
    std::string out;
    for (const char c : content) out += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
    return out;
  };
  for (const char* name :
       {"square_22_plain.msh", "square_41_plain.msh", "grid_42.vtk", "grid_51.vtk",
        "grid_ascii.vtu", "strip.off", "strip.obj", "assembly.inp"}) {
    const std::string clean = sample(name);
    for (const std::string& variant :
         {"\xEF\xBB\xBF" + clean, replaced(clean, "\n", "\r\n"), replaced(clean, "\n", "\r"),
          replaced(clean, "\n", " \t\n"), "\xFF\xFE" + widened(clean, false), widened(clean, true),
          clean.substr(0, clean.size() - 1), "\n" + clean + "\n\n"}) {
      CHECK(signature(parse_mesh(variant, name).mesh) == signature(parse_mesh(clean, name).mesh));
    }
  }
  const MeshFile legacy =
      parse_mesh(replaced(sample("square_41_plain.msh"), "origin", "Fu\xDF"), "a.msh");
  CHECK(legacy.mesh.groups()[0].name == "Fuß");
  CHECK(legacy.notices.size() == 1);
}

TEST_CASE("a bad mesh file is refused with its place and its cause", "[io][quick]") {
  const auto refuse = [](const std::string& name, const std::string& from, const std::string& to,
                         const std::vector<std::string>& words) {
    check_refused([&] { parse_mesh(replaced(sample(name), from, to), name); }, words);
  };
  refuse("square_22_plain.msh", "$Nodes\n12", "$Nodes\n2000000000",
         {"square_22_plain.msh: line 15", "more than the file can hold"});
  refuse("square_22_plain.msh", "$Nodes\n12", "$Nodes\n11", {"$EndNodes"});
  refuse("square_22_plain.msh", "2.2 0 8", "3 0 8", {"format 3"});
  refuse("square_22_plain.msh", "\n1 15 ", "\n1 999 ", {"type 999"});
  refuse("strip.off", "0.5", "0,5", {"line 12", "decimal point"});
  refuse("strip.off", "3 0.5 0", "3 0.5 1", {"surface in space"});
  refuse("strip.off", "9 4 0", "9 3 0", {"more lines"});
  refuse("strip.obj", "f 2 3 7", "f 2 3 70", {"line 18", "vertex 70"});
  refuse("strip.obj", "0.5", "nan", {"NaN"});
  refuse("grid_42.vtk", "UNSTRUCTURED_GRID", "STRUCTURED_POINTS", {"STRUCTURED_POINTS"});
  refuse("grid_ascii.vtu", "NumberOfPoints=\"9\"", "NumberOfPoints=\"900000000000\"",
         {"too large"});
  refuse("grid_binary_zlib.vtu", "vtkZLib", "vtkLZ4", {"vtkLZ4"});
  check_refused([] { read_mesh("no such.msh"); }, {"no such.msh", "cannot read"});
  check_refused([] { parse_mesh("", "a.msh"); }, {"empty"});
}

TEST_CASE("mutated mesh files are read or refused", "[io][quick]") {
  Random random(8);
  int refused = 0;
  for (const auto& path : sample_files()) {
    const std::string clean = content_of(path);
    for (int trial = 0; trial < 100; ++trial) {
      std::string content = clean;
      const int at = random.integer(0, static_cast<int>(content.size()) - 1);
      const std::array<std::string, 5> inserts{
          "", "-", "99999999999", "\n", std::string(1, static_cast<char>(random.integer(0, 255)))};
      content.replace(at, trial % 10 == 0 ? std::string::npos : random.integer(0, 2),
                      inserts[random.integer(0, 4)]);
      try {
        const double measure = parse_mesh(content, path).mesh.measure();
        CHECK(measure > 0);
      } catch (const Error&) {
        ++refused;
      }
    }
  }
  CHECK(refused > 1000);
}

TEST_CASE("public meshes give their manifest's figures", "[public]") {
  const std::filesystem::path folder = VHI_PUBLIC_MESHES;
  if (!exists(folder)) {
    WARN("skipped: the folder is absent");
    return;
  }
  const std::vector<std::tuple<std::string, std::string, double>> manifest{
      {"skfem_cylinder_stokes.msh", "2D 171 nodes 293 cells", 48.4504709374},
      {"skfem_mixedtriquad.msh", "2D 56 nodes 52 cells, boundary:1:2:22, domain:2:3:52",
       0.386444076504},
      {"skfem_quadratic_tri.msh", "2D 72 nodes 119 cells", 0.775665717076},
      {"skfem_quadratic_sphere_tet.msh", "3D 214 nodes 722 cells", 0.505397058897},
      {"skfem_tagged_gmsh4.msh", "2D 55 nodes 80 cells, tagged:1:6:8, test:1:7:8, all:2:8:80",
       0.55},
      {"skfem_troublesome_mesh.vtk", "2D 404 nodes 724 cells", 2.64},
      {"petsc_gmsh-3d-binary-32.msh", "3D 131 nodes 364 cells, boundary:2:1:160, domain:3:1:364",
       1},
      {"petsc_square_bin_physnames.msh",
       "2D 142 nodes 242 cells, bottomleft:0:1:1, bottomright:0:2:1, topleft:0:3:1, "
       "topright:0:4:1, bottom:1:5:10, rightside:1:6:10, top:1:7:10, leftside:1:8:10, "
       "interior:2:9:242",
       1},
      {"sfepy_cut-cylinder.vtk", "3D 1147 nodes 3279 cells, mat_id=1:3:1:3279", 0.168394197315},
      {"mfem_quad_append_b64_compress.vtu", "2D 16 nodes 9 cells", 9},
      {"polylaplace_voronoi_1.obj", "2D 202 nodes 100 cells", 1}};
  for (const auto& [name, expected, measure] : manifest) {
    const Mesh mesh = read_mesh(folder / name).mesh;
    CHECK(signature(mesh) == expected);
    CHECK_THAT(mesh.measure(), close_to(measure, 1e-11));
  }
  const std::vector<std::tuple<std::string, int, double>> solids{
      {"ferrite_twoinstances.inp", 180, 1000},
      {"ferrite_cpe3_cpe4r.inp", 95, 323.4633123},
      {"ferrite_hex20.inp", 1, 1},
      {"ferrite_generated_set.inp", 16, 4},
      {"juliafem_contact_tet10.inp", 269, 1},
      {"petsc_hybrid_hexwedge.msh", 102, 3599959742},
      {"petsc_pyr_tet.msh", 210, 1},  // the unit cube; the manifest counts its pyramids 4/3 times

      {"mfem_beam-wedge.vtk", 8, 4}};
  for (const auto& [name, cells, measure] : solids) {
    CAPTURE(name);
    const Mesh mesh = read_mesh(folder / name).mesh;
    CHECK(mesh.cell_count() == cells);
    CHECK_THAT(mesh.measure(), close_to(measure, 1e-9));
  }
  check_refused([&] { read_mesh(folder / "petsc_surfacesphere_bin.msh"); }, {"surface in space"});
}

TEST_CASE("ghost cells are dropped, and all of VTK's grammar is read", "[io][quick]") {
  const MeshFile pieces = read_mesh(data_path("faults/ghost_cells.vtu"));
  CHECK(pieces.mesh.cell_count() == 32);
  CHECK_THAT(pieces.mesh.measure(), near(1, 1e-12));
  CHECK(pieces.mesh.groups().empty());
  CHECK(read_mesh(data_path("faults/ghost_cells.msh")).mesh.cell_count() == 25);
  for (const std::string name : {"bit_array.vtk", "edge_flags.vtk", "underflow.vtk",
                                 "unnamed_component.vtk", "uint64_id.vtu"}) {
    CAPTURE(name);
    CHECK(read_mesh(data_path("faults/" + name)).mesh.measure() == 1);
  }
}
