// Runs under mpiexec, with any number of ranks.

#include <numeric>
#include <vhi/core/detail/null_space.hpp>
#include <vhi/petsc/problem.hpp>

#include "paper/problems.hpp"
#include "support/bodies.hpp"

namespace {

/// Keeps PETSc alive from the first test to the end of the program.
void start_petsc() {
  static const struct Session {
    Session() { petsc::check(PetscInitializeNoArguments()); }
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    ~Session() { static_cast<void>(PetscFinalize()); }
  } session;
}

/// The paper's body, split into horizontal slabs. Only the first rank owns contact nodes, unless
/// the slabs are upright.
struct Distributed {
  Distributed(int n, bool upright) : mesh(triangle_mesh({n, n})), order(mesh.node_count()) {
    for (int i = 0; i < mesh.node_count(); ++i)
      order[i] = upright ? i % (n + 1) * (n + 1) + i / (n + 1) : i;  // its own inverse
    distribute(paper::body(mesh).problem());
  }

  explicit Distributed(const Model& model) : mesh(model.mesh()), order(mesh.node_count()) {
    std::iota(order.begin(), order.end(), 0);
    distribute(model.problem());
  }

  void distribute(const Problem& whole) {
    constexpr int row_entries = 18;
    start_petsc();
    const SparseMatrix matrix = whole.jacobian(whole.load());
    petsc::check(MatCreate(PETSC_COMM_WORLD, a.out()));
    petsc::check(MatSetSizes(a, PETSC_DECIDE, PETSC_DECIDE, whole.size(), whole.size()));
    petsc::check(MatSetBlockSize(a, 2));
    petsc::check(MatSetType(a, MATAIJ));
    petsc::check(MatSeqAIJSetPreallocation(a, row_entries, nullptr));
    petsc::check(MatMPIAIJSetPreallocation(a, row_entries, nullptr, row_entries, nullptr));
    petsc::check(MatCreateVecs(a, u.out(), f.out()));
    petsc::check(VecDuplicate(f, x.out()));
    petsc::check(MatGetOwnershipRange(a, &first, &end));
    Vector position(end - first);
    for (PetscInt row = first; row < end; ++row) {
      for (SparseMatrix::InnerIterator it(matrix, serial(row)); it; ++it)
        petsc::check(MatSetValue(a, row, serial(it.index()), it.value(), INSERT_VALUES));
      position[row - first] = mesh.point(serial(row) / 2)[row % 2];
    }
    petsc::check(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
    petsc::check(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
    petsc::set_owned_values(f, mine(whole.load()));
    petsc::set_owned_values(x, position);
  }

  int serial(PetscInt row) const { return 2 * order[row / 2] + static_cast<int>(row % 2); }

  Vector mine(const Vector& whole) const {
    Vector part(end - first);
    for (PetscInt row = first; row < end; ++row) part[row - first] = whole[serial(row)];
    return part;
  }

  petsc::Problem problem(const Contact& contact) const {
    petsc::Problem result(a, f, x);
    for (int row = 0; row < end - first; row += 2) {
      const Point& p = mesh.point(serial(first + row) / 2);
      if (p.y() > 0) continue;
      const double weight = mesh.point(1).x() * (p.x() == 0 || p.x() == 1 ? 0.5 : 1);
      const ScalarLaw law =
          (contact.compliance ? contact.compliance(p) : ScalarLaw()) + unilateral(contact.gap(p));
      const int normal = result.add_site(law, {{row + 1}, -Matrix::Ones(1, 1), weight});
      if (!contact.friction) continue;
      const Friction friction = contact.friction(p);
      result.add_site(
          friction.law,
          {.unknowns = {row},
           .weight = weight,
           .scaled_by = friction.scaled_by_pressure ? std::optional(normal) : std::nullopt});
    }
    return result;
  }

  Mesh mesh;
  std::vector<int> order;
  petsc::OwnedMat a;
  petsc::OwnedVec u, f, x;
  PetscInt first = 0, end = 0;
};

/// Any serial problem, with its rows in even parts and its sites dealt out in turns.
struct Scattered {
  explicit Scattered(const Model& model) : whole(model.problem()) {
    start_petsc();
    const SparseMatrix matrix = whole.jacobian(whole.load());
    petsc::check(MatCreateAIJ(PETSC_COMM_WORLD, own_rows(), own_rows(), whole.size(), whole.size(),
                              18, nullptr, 18, nullptr, a.out()));
    petsc::check(MatGetOwnershipRange(a, &first, &end));
    Vector position(end - first);
    for (PetscInt row = first; row < end; ++row) {
      for (SparseMatrix::InnerIterator it(matrix, row); it; ++it)
        petsc::check(MatSetValue(a, row, it.index(), it.value(), INSERT_VALUES));
      position[row - first] = model.mesh().point(row / 2)[row % 2];
    }
    petsc::check(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
    petsc::check(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
    fill(whole.load().segment(first, end - first), f);
    fill(position, u);
    fill(position, x);
    petsc::check(VecSetBlockSize(x, 2));

    const Matrix kernel = detail::orthonormalised(model.structure().kernel);
    std::vector<petsc::OwnedVec> motions(kernel.cols());
    for (int j = 0; j < kernel.cols(); ++j)
      fill(kernel.col(j).segment(first, end - first), motions[j]);
    const std::vector<Vec> handles(motions.begin(), motions.end());
    petsc::Owned<MatNullSpace, MatNullSpaceDestroy> space;
    petsc::check(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, detail::count(handles),
                                    handles.data(), space.out()));
    petsc::check(MatSetNullSpace(a, space));
  }

  int own_rows() const {
    const auto nodes_before = [&](int rank) { return whole.size() / 2 * rank / PetscGlobalSize; };
    return 2 * (nodes_before(PetscGlobalRank + 1) - nodes_before(PetscGlobalRank));
  }

  void fill(const Vector& values, petsc::OwnedVec& v) const {
    petsc::check(MatCreateVecs(a, v.out(), nullptr));
    petsc::set_owned_values(v, values);
  }

  Result solve() const {
    petsc::Problem problem(a, f, x);
    int last = -1;
    for (int i = 0; i < whole.site_count(); ++i) {
      Site site = whole.site(i);
      if (site.scaled_by.value_or(i) / 6 % PetscGlobalSize != PetscGlobalRank) continue;
      for (int& unknown : site.unknowns) unknown -= first;
      if (site.scaled_by) site.scaled_by = last;
      last = problem.add_site(whole.law(i), site);
    }
    return problem.solve(u);
  }

  Problem whole;
  petsc::OwnedMat a;
  petsc::OwnedVec u, f, x;
  PetscInt first = 0, end = 0;
};

}  // namespace

TEST_CASE("sites read other ranks' unknowns, and hold a body that has no support") {
  const Mesh mesh = stacked(triangle_mesh({30, 20}),
                            translated(triangle_mesh({27, 20}, {0.8, 0.5}), {0.1, 0.01, 0}));
  for (const int law : {0, 1, 2, 3}) {
    CAPTURE(law);
    Elasticity body(P1(mesh), {.young = 1000, .poisson = 0.3});
    body.fix("lower.bottom");
    body.traction("upper.top", {law == 0 ? 0 : 0.1,
                                [law](const Point& x) { return law == 3 ? 1 : -2 * x.x(); }});
    Contact contact;
    if (law > 0) contact.friction = law == 1 ? Friction(coulomb(0.3)) : Friction(tresca(0.3));
    add_interface(body, contact);
    const Scattered scattered(body);
    const Result result = scattered.solve();
    const Result serial = solve(scattered.whole);
    CHECK(serial.status == (law == 3 ? Status::no_equilibrium : Status::converged));
    CHECK(result.status == serial.status);
    CHECK((result.u - serial.u.segment(scattered.first, result.u.size())).cwiseAbs().maxCoeff() <=
          1e-8 * serial.u.cwiseAbs().maxCoeff());
  }
}

TEST_CASE("the distributed solution is the serial one") {
  for (const bool upright : {false, true}) {
    const Distributed slabs(64, upright);
    for (const std::string name : {"signorini", "strong_layer", "coulomb"}) {
      CAPTURE(name, upright);
      const Contact contact =
          name == "coulomb" ? Contact{.gap = 0.04, .friction = coulomb(0.3)} : paper::contact(name);
      Elasticity body = paper::body(slabs.mesh);
      body.contact("bottom", contact);
      const Result serial = solved(body).result;
      const Result result = slabs.problem(contact).solve(slabs.u);
      CHECK(result.converged());
      CHECK((petsc::owned_values(slabs.u) - slabs.mine(serial.u)).cwiseAbs().maxCoeff() <
            1e-8 * serial.u.cwiseAbs().maxCoeff());
      CHECK(std::abs(result.iterations() - serial.iterations()) <= 2);
    }
  }
}

TEST_CASE("the coordinates give the rigid-body modes without a block size of their own") {
  Distributed slabs(64, false);
  const int expected = slabs.problem({.gap = 0.04}).solve(slabs.u).linear_iterations();
  const Vector position = petsc::owned_values(slabs.x);
  petsc::check(
      VecCreateMPI(PETSC_COMM_WORLD, slabs.end - slabs.first, PETSC_DETERMINE, slabs.x.out()));
  petsc::set_owned_values(slabs.x, position);
  CHECK(slabs.problem({.gap = 0.04}).solve(slabs.u).linear_iterations() <= 1.1 * expected);
}

TEST_CASE("a distributed result that rounding has spoilt is refused") {
  for (const double length : {10.0, 1000.0}) {
    CAPTURE(length);
    Elasticity beam(Lagrange(square_mesh({50, 20}, {length, 1})), Material{.young = 1000});
    beam.fix("left", Point(0, -1, 0));
    const Distributed slabs(beam);
    petsc::check(PetscOptionsSetValue(nullptr, "-pc_type", "redundant"));  // a factorisation
    const Result result = petsc::Problem(slabs.a, slabs.f, slabs.x).solve(slabs.u);
    petsc::check(PetscOptionsClearValue(nullptr, "-pc_type"));
    CHECK(result.converged() == (length == 10));
    CHECK(result.converged() == (result.message.find("rounding") == std::string::npos));
  }
}

TEST_CASE("trouble on one rank ends all ranks with one message") {
  const Distributed slabs(8, false);
  petsc::Problem problem = slabs.problem({.gap = 0.04});
  const bool last = PetscGlobalRank == PetscGlobalSize - 1;
  const std::string rank = "rank " + std::to_string(PetscGlobalSize - 1);
  SECTION("a site that reads no row of the matrix") {
    if (last) problem.add_site(unilateral(), {.unknowns = {100'000}});
    check_refused([&] { problem.solve(slabs.u); }, {rank, "unknown 100000"});
  }
  SECTION("a law that throws") {
    bool armed = false;
    const auto fragile = [&](double z) {
      return armed && z != 0 ? throw std::runtime_error("too deep") : z;
    };
    if (last) problem.add_site(custom_law({fragile, fragile}), {.unknowns = {0}});
    armed = true;
    check_refused([&] { problem.solve(slabs.u); }, {rank, "too deep"});
  }
  SECTION("a callback that throws") {
    Options options;
    if (last) options.on_iteration = [](const Iteration&) { throw std::runtime_error("enough"); };
    check_refused([&] { problem.solve(slabs.u, options); }, {rank, "enough"});
  }
  SECTION("an exception of any type") {
    Options options;
    if (last) options.on_iteration = [](const Iteration&) { throw 7; };
    check_refused([&] { problem.solve(slabs.u, options); }, {rank, "no std::exception"});
  }
  SECTION("an error in PETSc") {
    petsc::check(PetscOptionsSetValue(nullptr, "-pc_type", "no_such_type"));
    check_refused([&] { problem.solve(slabs.u); }, {"PETSc", "no_such_type"});
    petsc::check(PetscOptionsClearValue(nullptr, "-pc_type"));
  }
}
