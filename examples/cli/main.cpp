// The `vhi` program. Exit status: 0 solved; 1 no solution exists or none was found; 2 bad input.

#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <cstdio>
#include <exception>
#include <new>
#include <string>

#include "cli/mesh_command.hpp"
#include "cli/solve_command.hpp"

namespace {

int run_command(int argc, char** argv) {
  CLI::App app(
      "Solves contact problems of linear elasticity: rigid, layered and adhesive foundations, with "
      "friction.",
      "vhi");
  app.require_subcommand(1);
  app.set_version_flag("--version", VHI_VERSION);
  app.footer(
      "Exit status: 0 solved; 1 no solution exists or none was found; 2 bad input.\n"
      "Case files are described in docs/case-files.md. Ready ones are in examples/cases, installed "
      "as share/vhi/cases.");

  cli::SolveRequest request{.progress = isatty(STDERR_FILENO) != 0};
  CLI::App* solve = app.add_subcommand("solve", "Solve a case file");
  solve->add_option("CASE", request.case_file, "The case, in TOML")->required();
  solve
      ->add_option("--out", request.out,
                   "The folder for the results; by default CASE_out in the working directory")
      ->type_name("DIR");
  solve->add_flag("--check-uniqueness", request.check_uniqueness,
                  "Also check the smallness condition");
  solve->add_flag("--no-fields", request.no_fields,
                  "Write no VTU file, no figures and no report.html");

  std::string mesh_file;
  bool json = false;
  CLI::App* mesh =
      app.add_subcommand("mesh", "Describe a mesh: dimension, nodes, cells, measure, groups");
  mesh->add_option("FILE", mesh_file, "Gmsh (.msh), Abaqus (.inp), VTK (.vtu, .vtk), OFF or OBJ")
      ->required();
  mesh->add_flag("--json", json, "Print JSON");

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  int status = 0;
  if (solve->parsed()) {
    status = cli::SolveCommand(request).run();
  } else {
    cli::describe_mesh(mesh_file, json);
  }
  if (std::fflush(stdout) != 0) throw vhi::Error("cannot write to the standard output");
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file sizes is then an error like a full disk
  try {
    return run_command(argc, argv);
  } catch (const std::bad_alloc&) {
    std::fprintf(stderr, "vhi: the problem is too large for the memory\n");
  } catch (const std::exception& error) {
    std::fprintf(stderr, "vhi: %s\n", error.what());
  }
  if (cli::pending_signal != 0) std::raise(cli::pending_signal);  // so that the shell sees it
  return 2;
}
