// A contact problem on many ranks. DMPlex partitions the mesh, each rank assembles its own cells,
// and the library's Newton method runs on PETSc's matrix.
//
// The body hangs from the top of its bounding box, is squeezed on the upper half of its left and
// right sides, and meets a foundation at the bottom.

#include <array>
#include <cstdio>
#include <string>
#include <vhi/io/write_file.hpp>
#include <vhi/models/elasticity.hpp>
#include <vhi/petsc/problem.hpp>
#include <vhi/spaces/vem.hpp>

#include "benchmark/peak_memory.hpp"
#include "distributed/local_mesh.hpp"

namespace distributed {

using vhi::petsc::OwnedMat;
using vhi::petsc::OwnedVec;

struct Settings {
  PetscInt n = 64;
  PetscInt dimension = 2;
  PetscBool layer = PETSC_FALSE;
  PetscReal gap = 0.04;
  PetscReal friction = 0;
  std::array<char, PETSC_MAX_PATH_LEN> mesh{};
  std::array<char, PETSC_MAX_PATH_LEN> out{};

  PetscErrorCode read() {
    PetscOptionsBegin(PETSC_COMM_WORLD, "", "distributed_contact", "");
    PetscCall(PetscOptionsBoundedInt("-n", "Cells along each side of the unit box", "", n, &n,
                                     nullptr, 2));
    PetscCall(PetscOptionsRangeInt("-dim", "The box's dimension", "", dimension, &dimension,
                                   nullptr, 2, 3));
    PetscCall(PetscOptionsString("-mesh", "A Gmsh file instead of the box", "", "", mesh.data(),
                                 mesh.size(), nullptr));
    PetscCall(PetscOptionsBool("-layer", "A softening layer on the foundation", "", layer, &layer,
                               nullptr));
    PetscCall(
        PetscOptionsReal("-gap", "The rigid limit of the penetration", "", gap, &gap, nullptr));
    PetscCall(PetscOptionsReal("-tresca", "The bound of Tresca friction", "", friction, &friction,
                               nullptr));
    PetscCall(PetscOptionsString("-out", "A .vtu file for ParaView", "", "", out.data(), out.size(),
                                 nullptr));
    PetscOptionsEnd();
    return {};
  }
};

class Contact {
 public:
  explicit Contact(const Settings& settings) : settings_(settings) {
    create_mesh(dm_, settings.dimension, settings.n, settings.mesh.data());
    check(DMGetBoundingBox(dm_, low_.data(), high_.data()));
    assemble();
    clamp();
  }

  /// Returns the exit status.
  int solve() {
    vhi::petsc::Problem problem(stiffness_, load_, position_);
    const std::vector<int> normals = add_sites(problem);
    OwnedVec u;
    check(DMCreateGlobalVector(dm_, u.out()));
    const auto show = [](const vhi::Iteration& step) {
      check(PetscPrintf(
          PETSC_COMM_WORLD, "step %2d: residual %.1e, %d active sites, %d linear iterations\n",
          step.number, step.residual.max(), step.active_sites, step.linear_iterations));
    };
    MPI_Barrier(PETSC_COMM_WORLD);
    const double start = MPI_Wtime();
    const double reductions = petsc_allreduce_ct;
    const vhi::Result result = problem.solve(u, {.on_iteration = show});
    const double seconds = MPI_Wtime() - start;
    const double used = petsc_allreduce_ct - reductions;

    std::array<double, 2> greatest{-vhi::infinity, benchmark::peak_bytes() / 1e6};
    for (const int row : normals) greatest[0] = std::max(greatest[0], result.u[row]);
    MPI_Allreduce(MPI_IN_PLACE, greatest.data(), 2, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD);
    if (greatest[0] == -vhi::infinity) throw vhi::Error("no facet lies at the bottom of the mesh");
    if (result.converged() && settings_.out[0] != '\0') write(u);
    check(PetscPrintf(
        PETSC_COMM_WORLD,
        R"({"converged": %s, "min_u_normal": %s, "iterations": %d, "linear_iterations": %d, "seconds": %.4f, "reductions": %.0f, "megabytes_per_rank": %.0f})"
        "\n",
        result.converged() ? "true" : "false", vhi::format_number(-greatest[0]).c_str(),
        result.iterations(), result.linear_iterations(), seconds, used, greatest[1]));
    return result.converged() ? 0 : 1;
  }

 private:
  bool on(const vhi::Point& x, int axis, const vhi::Point& corner) const {
    return std::abs(x[axis] - corner[axis]) < 1e-9 * (high_[axis] - low_[axis]);
  }

  /// Combines the ranks' values at shared vertices.
  void gather(const vhi::Vector& values, InsertMode mode, OwnedVec& global) const {
    OwnedVec local;
    check(DMCreateLocalVector(dm_, local.out()));
    check(DMCreateGlobalVector(dm_, global.out()));
    vhi::petsc::set_owned_values(local, values);
    check(DMLocalToGlobal(dm_, local, mode, global));
  }

  /// The rank's cells are a body of their own, with no support. Their matrices and loads add up.
  void assemble() {
    vhi::SparseMatrix matrix;
    vhi::Vector load;
    vhi::Vector weights;
    vhi::Vector position;
    vhi::petsc::agree(PETSC_COMM_WORLD, [&] {
      const vhi::Mesh mesh = local_mesh(dm_, settings_.mesh[0] == '\0');
      d_ = mesh.dimension();
      const vhi::Material material{.young = 2000, .poisson = 0.3};
      vhi::Elasticity body = mesh.is_simplicial() ? vhi::Elasticity(vhi::P1(mesh), material)
                                                  : vhi::Elasticity(vhi::Vem(mesh), material);
      body.body_force(vhi::Point(-0.05 * vhi::Point::Unit(d_ - 1)));
      const vhi::Problem part = body.problem();
      load = part.load();
      matrix = part.jacobian(load);
      weights = position = vhi::Vector::Zero(load.size());
      for (int e = 0; e < load.size(); ++e) position[e] = mesh.point(e / d_)[e % d_];
      add_boundary(mesh, load, weights);
    });
    gather(load, ADD_VALUES, load_);
    gather(weights, ADD_VALUES, weights_);
    gather(position, INSERT_VALUES, position_);

    check(DMCreateMatrix(dm_, stiffness_.out()));
    std::vector<PetscInt> columns;
    for (PetscInt row = 0; row < matrix.cols(); ++row) {  // it is symmetric
      const int first = matrix.outerIndexPtr()[row];
      columns.assign(matrix.innerIndexPtr() + first,
                     matrix.innerIndexPtr() + matrix.outerIndexPtr()[row + 1]);
      check(MatSetValuesLocal(stiffness_, 1, &row, static_cast<PetscInt>(columns.size()),
                              columns.data(), matrix.valuePtr() + first, ADD_VALUES));
    }
    check(MatAssemblyBegin(stiffness_, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(stiffness_, MAT_FINAL_ASSEMBLY));
  }

  /// The rank's boundary includes its cuts, so the sides are found by position.
  void add_boundary(const vhi::Mesh& mesh, vhi::Vector& load, vhi::Vector& weights) const {
    for (int f = 0; f < mesh.boundary_facet_count(); ++f) {
      const vhi::Point x = mesh.facet_centre(f);
      const double share = mesh.facet_measure(f) / d_;
      const bool upper = 2 * x[d_ - 1] > low_[d_ - 1] + high_[d_ - 1];
      for (const int node : mesh.facet(f)) {
        if (upper && on(x, 0, low_)) load[node * d_] += 800 * share;
        if (upper && on(x, 0, high_)) load[node * d_] -= 800 * share;
        if (on(x, d_ - 1, low_)) weights[node * d_] += share;
      }
    }
  }

  void clamp() {
    PetscInt first = 0;
    check(VecGetOwnershipRange(load_, &first, nullptr));
    const vhi::Vector position = vhi::petsc::owned_values(position_);
    vhi::Vector load = vhi::petsc::owned_values(load_);
    std::vector<PetscInt> rows;
    for (int e = 0; e < position.size(); ++e) {
      if (!on(vhi::Point::Constant(position[e / d_ * d_ + d_ - 1]), d_ - 1, high_)) continue;
      rows.push_back(first + e);
      load[e] = 0;
    }
    vhi::petsc::set_owned_values(load_, load);
    PetscReal size = 0;
    check(MatNorm(stiffness_, NORM_INFINITY, &size));
    check(MatZeroRowsColumns(stiffness_, static_cast<PetscInt>(rows.size()), rows.data(), size / 3,
                             nullptr, nullptr));
  }

  /// One normal and one tangential site for each contact node that this rank owns. Returns the rows
  /// of their upward displacements.
  std::vector<int> add_sites(vhi::petsc::Problem& problem) const {
    const vhi::ScalarLaw layer =
        vhi::piecewise_linear({{-1, 0}, {0, 0}, {0, 30}, {0.02, 40}, {0.04, 30}, {0.14, 60}});
    const vhi::ScalarLaw normal =
        (settings_.layer == PETSC_TRUE ? layer : vhi::ScalarLaw()) + vhi::unilateral(settings_.gap);
    const vhi::Law friction = vhi::radial(vhi::tresca(settings_.friction));
    const vhi::Vector weights = vhi::petsc::owned_values(weights_);
    std::vector<int> normals;
    for (int row = 0; row < weights.size(); row += d_) {
      if (weights[row] == 0) continue;
      normals.push_back(row + d_ - 1);
      problem.add_site(
          normal,
          {.unknowns = {normals.back()}, .map = -vhi::Matrix::Ones(1, 1), .weight = weights[row]});
      if (settings_.friction > 0)
        problem.add_site(friction,
                         {.unknowns = d_ == 2 ? std::vector{row} : std::vector{row, row + 1},
                          .weight = weights[row]});
    }
    return normals;
  }

  void write(Vec u) const {
    const std::string draft = std::string(settings_.out.data()) + ".part.vtu";
    // Only the first rank writes, so the others would not learn of a failure there.
    const auto on_first_rank = [](const std::function<void()>& work) {
      vhi::petsc::agree(PETSC_COMM_WORLD, PetscGlobalRank == 0 ? work : [] {});
    };
    on_first_rank([&] { vhi::write_file(draft, ""); });
    vhi::petsc::Owned<PetscViewer, PetscViewerDestroy> viewer;
    check(PetscObjectSetName(reinterpret_cast<PetscObject>(u), "displacement"));
    check(PetscViewerVTKOpen(PETSC_COMM_WORLD, draft.c_str(), FILE_MODE_WRITE, viewer.out()));
    check(VecView(u, viewer));
    check(PetscViewerFlush(viewer));
    on_first_rank([&] { std::filesystem::rename(draft, settings_.out.data()); });
  }

  const Settings& settings_;
  OwnedDM dm_;
  vhi::Point low_ = vhi::Point::Zero();
  vhi::Point high_ = vhi::Point::Zero();
  int d_ = 2;
  OwnedMat stiffness_;
  OwnedVec load_;
  OwnedVec weights_;
  OwnedVec position_;
};

/// PETSc may fail on one rank alone, for example on a damaged mesh file, while the others wait.
PetscErrorCode end_all_ranks(MPI_Comm comm, int /*line*/, const char* /*function*/,
                             const char* /*file*/, PetscErrorCode code, PetscErrorType /*type*/,
                             const char* message, void* /*context*/) {
  if (comm != PETSC_COMM_SELF || PetscGlobalSize == 1) return code;
  std::fprintf(stderr, "distributed_contact: rank %d: PETSc: %s\n", PetscGlobalRank, message);
  MPI_Abort(PETSC_COMM_WORLD, 2);
  return code;
}

}  // namespace distributed

int main(int argc, char** argv) {
  if (PetscInitialize(&argc, &argv, nullptr, "Solves a contact problem on MPI ranks.\n") != 0)
    return 2;
  int status = 2;
  try {
    vhi::petsc::check(PetscPushErrorHandler(distributed::end_all_ranks, nullptr));
    distributed::Settings settings;
    vhi::petsc::check(settings.read());
    status = distributed::Contact(settings).solve();
  } catch (const std::exception& error) {
    if (PetscGlobalRank == 0) std::fprintf(stderr, "distributed_contact: %s\n", error.what());
  }
  return PetscFinalize() == 0 ? status : 2;
}
