#pragma once

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>
#include <vhi/io/read_mesh.hpp>
#include <vhi/vhi.hpp>

#include "cli/case_laws.hpp"
#include "cli/case_material.hpp"
#include "cli/case_mesh.hpp"
#include "cli/probes.hpp"

namespace cli {

/// A case file, as docs/case-files.md describes it.
class Case {
 public:
  Case(const std::string& content, const std::filesystem::path& path)
      : table_(parse_toml(content, path.string())),
        root_(table_, path.string()),
        folder_(path.parent_path()) {
    root_.allow({"mesh", "method", "material", "region", "load", "fixed", "traction", "contact",
                 "steps", "adapt", "probe", "curve", "initial"});
    for (const Entry& entry : root_["curve"].each()) entry.allow({"on", "where", "shape"});
    root_["mesh"].allow({"file", "generate", "cells", "size", "seed"});
    root_["method"].allow({"space", "order", "solver", "tolerance", "max_iterations", "linear"});
    root_["material"].allow({"young", "poisson", "plane", "density", "retardation", "relaxation"});
    root_["load"].allow({"body"});
    root_["steps"].allow({"count", "end", "dynamic", "integrator", "tolerance", "fields_every"});
    for (const Entry& entry : root_["initial"].each())
      entry.allow({"on", "where", "displacement", "velocity"});
    for (const Entry& entry : root_["probe"].each()) entry.allow({"at", "on"});
    root_["adapt"].allow({"max_unknowns", "tolerance", "fraction"});
    for (const Entry& entry : root_["region"].each())
      entry.allow({"on", "where", "young", "poisson", "density", "retardation", "relaxation"});
    for (const Entry& entry : root_["fixed"].each())
      entry.allow({"on", "where", "at", "displacement", "x", "y", "z", "hold_rotation"});
    for (const Entry& entry : root_["traction"].each())
      entry.allow({"on", "where", "at", "value", "pressure"});
    for (const Entry& entry : root_["contact"].each()) {
      if (entry["against"].is_table()) entry["against"].allow({"on", "where"});
      entry.allow({"on", "where", "at", "name", "obstacle", "move", "turn", "gap", "bilateral",
                   "compliance", "friction", "quadrature", "corner_angle", "against", "tied",
                   "clearance", "cohesive", "wear"});
    }
    check_time();
  }
  Case(const Case&) = delete;  // the entries point into the table
  Case& operator=(const Case&) = delete;

  const Entry& root() const { return root_; }

  /// With its curves, and without the notices that the case has answered.
  vhi::MeshFile mesh() const {
    vhi::MeshFile file = read_case_mesh(root_["mesh"], folder_);
    const std::vector<Entry> entries = root_["curve"].each();
    for (const Entry& entry : entries)
      file.mesh = entry.blame([&] { return vhi::curved(file.mesh, {curve(entry)}); });
    const auto answered = [&](std::string_view code) {
      if (code == "quadratic_mesh") return static_cast<bool>(root_["method"]["order"]);
      if (!root_["material"]["plane"]) return false;
      return (code == "axisymmetric_elements" && plane() == vhi::Plane::axisymmetric) ||
             (code == "plane_stress_elements" && plane() == vhi::Plane::stress);
    };
    for (auto k = std::ssize(file.notices) - 1; k >= 0; --k) {
      if (!answered(file.notice_codes[k])) continue;
      file.notices.erase(file.notices.begin() + k);
      file.notice_codes.erase(file.notice_codes.begin() + k);
    }
    return file;
  }

  vhi::Elasticity model(const vhi::Mesh& mesh) const {
    vhi::Elasticity body = make_body(mesh);
    const int d = mesh.dimension();
    for (const Entry& entry : root_["region"].each())
      entry.blame([&] { fill(entry, selection(entry, d), body); });
    if (const Entry load = root_["load"]["body"]) body.body_force(load.vector(d));
    for (const Entry& entry : root_["fixed"].each()) entry.blame([&] { fix(entry, body); });
    for (const Entry& entry : root_["traction"].each()) entry.blame([&] { pull(entry, body); });
    for (const Entry& entry : root_["contact"].each()) entry.blame([&] { touch(entry, body); });
    for (const Entry& entry : root_["initial"].each()) entry.blame([&] { start(entry, body); });
    return body;
  }

  vhi::Options options() const {
    const Entry entry = root_["method"];
    vhi::Options options;
    if (entry["solver"].choice({"newton", "proximal"}) == "proximal")
      options.method = vhi::Method::proximal;
    const std::string linear = entry["linear"].choice({"automatic", "direct", "multigrid"});
    if (linear != "automatic")
      options.linear =
          linear == "direct" ? vhi::LinearMethod::direct : vhi::LinearMethod::multigrid;
    if (entry["tolerance"]) options.tolerance = fraction(entry["tolerance"]);
    if (entry["max_iterations"])
      options.max_iterations = entry["max_iterations"].integer(0, 10'000'000);
    return options;
  }

  std::optional<vhi::Steps> steps() const {
    if (!root_["steps"]) return std::nullopt;
    vhi::Steps steps{.count = root_["steps"]["count"].integer(1, 100'000)};
    if (const Entry end = root_["steps"]["end"]) {
      steps.end = end.number();
      if (!(steps.end > 0)) end.fail("must be positive");
    }
    steps.dynamic = root_["steps"]["dynamic"].flag();
    if (root_["steps"]["integrator"].choice({"second_order", "backward_euler"}) == "backward_euler")
      steps.scheme = vhi::TimeScheme::backward_euler;
    if (const Entry tolerance = root_["steps"]["tolerance"]) {
      steps.tolerance = tolerance.number();
      if (!(steps.tolerance > 0 && steps.tolerance < 1)) tolerance.fail("must lie between 0 and 1");
    }
    return steps;
  }

  int fields_every() const {
    const Entry entry = root_["steps"]["fields_every"];
    return entry ? entry.integer(1, 1'000'000'000) : 1;
  }

  /// Each is checked against the mesh, so that a mistake costs no solve.
  std::vector<ProbePoint> probes(const vhi::Model& body) const {
    std::vector<ProbePoint> points;

    for (const Entry& entry : root_["probe"].each()) {
      const ProbePoint& point = points.emplace_back(
          ProbePoint{entry["at"].point(body.mesh().dimension()), vhi::on(groups(entry["on"]))});
      if (entry.blame([&] { return body_holds(body, point); })) continue;
      entry["at"].fail(entry["on"] ? "lies outside the cells of on" : "lies outside the mesh");
    }
    return points;
  }

  std::optional<vhi::Adaptivity> adaptivity() const {
    const Entry entry = root_["adapt"];
    if (!entry) return std::nullopt;
    vhi::Adaptivity adaptivity;
    if (entry["max_unknowns"]) {
      adaptivity.max_unknowns = entry["max_unknowns"].integer(1, 200'000'000);
      adaptivity.tolerance = 0;
    }
    if (entry["tolerance"]) adaptivity.tolerance = fraction(entry["tolerance"]);
    if (entry["fraction"]) adaptivity.fraction = fraction(entry["fraction"]);
    for (const Entry& given : root_["curve"].each()) adaptivity.curved.push_back(curve(given));
    return adaptivity;
  }

 private:
  static double fraction(const Entry& entry) {
    const double value = entry.number();
    if (value < 0 || value > 1)
      entry.fail("must lie between 0 and 1; it is " + vhi::format_number(value));
    return value;
  }

  static vhi::CurvedBoundary curve(const Entry& entry) {
    return vhi::curve(selection(entry, 0), entry["shape"].field_of_position());
  }

  vhi::Plane plane() const {
    const std::string kind =
        root_["material"]["plane"].choice({"strain", "stress", "axisymmetric"});
    return kind == "strain"   ? vhi::Plane::strain
           : kind == "stress" ? vhi::Plane::stress
                              : vhi::Plane::axisymmetric;
  }

  /// Finite elements, unless the cells or the order need virtual ones. Those also stay the choice
  /// for plane quadrilaterals, and for order 2 on a plane mesh without curves.
  bool finite_elements(const vhi::Mesh& mesh, int order) const {
    if (const Entry space = root_["method"]["space"]) return space.choice({"fem", "vem"}) == "fem";
    for (int c = 0; c < mesh.cell_count() && !mesh.is_simplicial(); ++c) {
      if (mesh.cell_type(c) == vhi::CellType::polygon ||
          mesh.cell_type(c) == vhi::CellType::polyhedron)
        return false;
    }
    if (mesh.dimension() == 3 || (mesh.is_simplicial() && order == 1)) return true;
    const bool revolved = plane() == vhi::Plane::axisymmetric;
    if (order == 1) return revolved && !root_["adapt"];
    return order == 2 && (mesh.order() == 2 || root_["curve"] || root_["adapt"] || revolved);
  }

  MaterialFields material(const Entry& entry) const { return {entry, root_["material"], plane()}; }

  /// Names the keys that do not go together.
  void check_time() const {
    const Entry dynamic = root_["steps"]["dynamic"];
    const auto has_density = [](const Entry& entry) { return !!entry["density"]; };
    if (dynamic.flag() && !has_density(root_["material"]) &&
        std::ranges::none_of(root_["region"].each(), has_density))
      dynamic.fail("needs a density in [material]");
    if (dynamic.flag() && root_["adapt"]) dynamic.fail("cannot be given together with [adapt]");
  }

  static void start(const Entry& entry, vhi::Elasticity& body) {
    const int d = body.mesh().dimension();
    const vhi::Selection region =
        entry["on"] || entry["where"] ? selection(entry, d) : vhi::Selection();
    if (entry["displacement"]) body.initial_displacement(entry["displacement"].vector(d), region);
    if (entry["velocity"]) body.initial_velocity(entry["velocity"].vector(d), region);
  }

  void fill(const Entry& entry, const vhi::Selection& region, vhi::Elasticity& body) const {
    const MaterialFields fields = material(entry);
    if (fields.is_constant()) {
      body.material(region, fields(vhi::Point::Zero()));
    } else {
      body.material(region, fields);
    }
  }

  vhi::Elasticity make_body(const vhi::Mesh& mesh) const {
    const Entry method = root_["method"];
    const Entry entry = root_["material"];
    const int order = method["order"] ? method["order"].integer(1, 3) : 1;
    const bool fem = finite_elements(mesh, order);
    if (fem && order > 2)
      method["order"].fail(
          "finite elements have order 1 or 2; order 3 needs space = \"vem\" in 2D");
    const MaterialFields fields = material(entry);
    const auto filled = [&](const auto& space) {
      return entry.blame([&] {
        return fields.is_constant() ? vhi::Elasticity(space, fields(vhi::Point::Zero()))
                                    : vhi::Elasticity(space, fields);
      });
    };
    return method.blame([&] {
      if (!fem) return filled(vhi::Vem(mesh, order));
      return order == 1 && mesh.is_simplicial() ? filled(vhi::P1(mesh))
                                                : filled(vhi::Lagrange(mesh, order));
    });
  }

  static std::vector<std::string> groups(const Entry& list) {
    std::vector<std::string> names;
    for (const Entry& group : list.each())
      names.push_back(group.is_text() ? group.text()
                                      : std::to_string(group.integer(0, 2'147'483'647)));
    return names;
  }

  static vhi::Selection selection(const Entry& entry, int dimension) {
    entry.exclude("at", {"on", "where"});
    if (entry["at"]) return vhi::at(entry["at"].point(dimension));
    vhi::Selection part = vhi::on(groups(entry["on"]));
    if (part.groups.empty() && (entry["on"] || !entry["where"]))
      entry.fail("needs a group in on, or a condition in where");
    if (entry["where"]) {
      const Expression condition = entry["where"].expression();
      if (condition.depends_on_time()) entry["where"].fail("must not depend on t");
      part.condition = [condition](const vhi::Point& x) { return condition(x, 1) != 0; };
    }
    return part;
  }

  static void fix(const Entry& entry, vhi::Elasticity& body) {
    const int d = body.mesh().dimension();
    entry.exclude("hold_rotation", {"at", "displacement", "x", "y", "z"});
    if (entry["hold_rotation"]) {
      if (entry["hold_rotation"].flag())
        body.hold_rotation(entry["on"] || entry["where"] ? selection(entry, d) : vhi::Selection());
      return;
    }
    const vhi::Selection part = selection(entry, d);
    entry.exclude("displacement", {"x", "y", "z"});
    if (!entry["x"] && !entry["y"] && !entry["z"]) body.fix(part, entry["displacement"].vector(d));
    for (const auto& [key, axis] :
         {std::pair{"x", vhi::Axis::x}, {"y", vhi::Axis::y}, {"z", vhi::Axis::z}}) {
      if (entry[key]) body.fix(part, axis, entry[key].field());
    }
  }

  static void touch(const Entry& entry, vhi::Elasticity& body) {
    const int d = body.mesh().dimension();
    vhi::Contact contact = read_contact(entry, d);
    if (const Entry against = entry["against"]) {
      contact.against = against.is_table() ? selection(against, d) : vhi::on(groups(against));
      if (!against.is_table() && contact.against.surface().groups.empty())
        against.fail("needs a group");
    }
    body.contact(selection(entry, d), contact);
  }

  static void pull(const Entry& entry, vhi::Elasticity& body) {
    const int d = body.mesh().dimension();
    entry.exclude("pressure", {"value", "at"});
    if (entry["pressure"]) {
      body.pressure(selection(entry, d), entry["pressure"].field());
    } else if (entry["at"]) {
      body.point_force(selection(entry, d), entry["value"].vector(d));
    } else {
      body.traction(selection(entry, d), entry["value"].vector(d));
    }
  }

  toml::table table_;
  Entry root_;
  std::filesystem::path folder_;
};

}  // namespace cli
