#pragma once

#include <cstdio>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "cli/case_file.hpp"
#include "cli/console.hpp"
#include "cli/interruption.hpp"
#include "cli/progress.hpp"
#include "cli/result_files.hpp"

namespace cli {

struct SolveRequest {
  std::string case_file{};
  std::string out{};  ///< Default: the case's name with "_out", in the working directory.
  bool check_uniqueness = false;
  bool no_fields = false;
  bool progress = false;
};

/// `vhi solve`.
class SolveCommand {
 public:
  explicit SolveCommand(const SolveRequest& request)
      : request_(request),
        progress_(request.progress),
        case_(vhi::read_text(request.case_file, 4e6), request.case_file),
        files_(request.out.empty()
                   ? std::filesystem::path(request.case_file).stem().string() + "_out"
                   : request.out,
               !request.no_fields),
        run_{request.case_file} {}

  /// Returns the exit status.
  int run() {
    const vhi::MeshFile file = case_.mesh();
    for (const std::string& notice : file.notices)
      std::fprintf(stderr, "notice: %s\n", notice.c_str());
    run_.notices = file.notices;
    run_.notice_codes = file.notice_codes;
    const vhi::Solution solution = solve_or_keep_steps(file.mesh);
    progress_.show("");

    if (solution.converged()) run_.readings = read_probes(probes_, solution);
    toml::table report = summary(solution, run_.readings);
    if (!solution.converged() || !files_.steps) run_.count_effort(solution);
    if (!solution.converged() || (!files_.steps && run_.levels.empty()))
      run_.count_events(solution);
    run_.seconds = progress_.seconds();
    run_.add_to(report);
    if (solution.converged()) {
      files_.write_success(solution, run_, report);
    } else {
      files_.write_failure(&solution, run_, report);
    }
    run_.seconds = progress_.seconds();
    print_summary(solution, run_, files_.folder);
    return solution.converged() ? 0 : 1;
  }

 private:
  /// A signal or bad data at a later time ends the run, and the steps before it are kept.
  vhi::Solution solve_or_keep_steps(const vhi::Mesh& mesh) {
    try {
      return solve(mesh);
    } catch (const std::exception& error) {
      progress_.show("");
      if (!files_.steps) throw;
      toml::table report{{"format", 1},
                         {"converged", false},
                         {"status", pending_signal != 0 ? "interrupted" : "error"},
                         {"message", error.what()},
                         {"time", files_.steps->time()}};
      run_.seconds = progress_.seconds();
      run_.add_to(report);
      files_.write_failure(nullptr, run_, report);
      throw;
    }
  }

  vhi::Solution solve(const vhi::Mesh& mesh) {
    vhi::Options options = case_.options();
    options.on_iteration = [&](const vhi::Iteration& step) {
      progress_.show_iteration(step);
      stop_if_interrupted();
    };
    std::optional<vhi::Steps> steps = case_.steps();
    const int fields_every = case_.fields_every();
    if (steps) {
      steps->on_step = [&, end = steps->end](const vhi::Solution& step) {
        record_step(step, request_.no_fields ? 0 : fields_every, end);
      };
      defer_interruptions();
    }
    std::optional<vhi::Adaptivity> adaptivity = case_.adaptivity();
    vhi::Elasticity body = case_.model(mesh);
    probes_ = case_.probes(body);
    files_.folder.open();

    vhi::Solution solution = case_.root().blame([&] {
      if (!adaptivity) return steps ? body.solve_steps(*steps, options) : body.solve(options);
      adaptivity->steps = steps;
      return adapt(body, *adaptivity, options);
    });
    for (std::size_t k = 0; k < solution.warnings.size(); ++k)
      run_.warn(solution.warning_codes[k], solution.warnings[k]);
    if (request_.check_uniqueness) {
      progress_.show("checking uniqueness");
      run_.uniqueness = vhi::check_uniqueness(body);
    }
    return solution;
  }

  /// Leaves the last mesh's model in `body`.
  vhi::Solution adapt(vhi::Elasticity& body, vhi::Adaptivity& adaptivity,
                      const vhi::Options& options) {
    adaptivity.on_level = [&](const vhi::Solution& solution, const vhi::Estimate& estimate) {
      run_.levels.push_back(
          toml::table{{"unknowns", solution.unknowns}, {"estimate", estimate.relative}});
      if (!adaptivity.steps) run_.count_events(solution);
      progress_.begin_mesh(run_.levels.size() + 1);
    };
    const auto pose = [&](const vhi::Mesh& mesh) {
      files_.steps.reset();  // those on the previous mesh
      files_.folder.discard();
      run_.iterations = run_.linear_iterations = 0;
      return body = case_.model(mesh);
    };
    vhi::AdaptiveResult result =
        vhi::solve_adaptively(vhi::Mesh(body.mesh()), pose, adaptivity, options);
    if (result.solution.converged()) run_.estimate = result.estimate;
    if (run_.estimate && !result.reached_tolerance && adaptivity.tolerance > 0)
      run_.warn("unknowns_exhausted",
                "the budget of unknowns ran out before the tolerance was reached");
    return std::move(result.solution);
  }

  void record_step(const vhi::Solution& step, int fields_every, double end) {
    StepLog& log =
        files_.steps ? *files_.steps : files_.steps.emplace(files_.folder, fields_every, end);
    log.add(step, read_probes(probes_, step));
    run_.count_effort(step);
    run_.count_events(step);
    progress_.finish_step(log.size(), step.time, end);
    stop_if_interrupted();
  }

  const SolveRequest& request_;
  Progress progress_;
  Case case_;
  ResultFiles files_;
  RunRecord run_;
  std::vector<ProbePoint> probes_;
};

}  // namespace cli
