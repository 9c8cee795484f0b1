#pragma once

#include <chrono>
#include <cstdio>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "cli/case_file.hpp"
#include "cli/interruption.hpp"
#include "cli/output_folder.hpp"
#include "cli/reports.hpp"
#include "cli/step_log.hpp"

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
        case_(vhi::read_text(request.case_file, 4e6), request.case_file),
        out_(request.out.empty() ? std::filesystem::path(request.case_file).stem().string() + "_out"
                                 : request.out) {}

  /// Returns the exit status.
  int run() {
    const vhi::MeshFile file = case_.mesh();
    for (const std::string& notice : file.notices)
      std::fprintf(stderr, "notice: %s\n", notice.c_str());
    notices_ = file.notices;
    const vhi::Solution solution = solve_or_keep_steps(file.mesh);
    show("");

    toml::table report = summary(solution, probes_);
    if (!solution.converged() || !steps_) count_effort(solution);
    add_totals(report);
    if (!levels_.empty()) report.insert("adapt", levels_);
    if (uniqueness_) report.insert("uniqueness", summary(*uniqueness_));
    solution.converged() ? write_results(solution, report) : write_failure(report);
    print_summary(solution);
    return solution.converged() ? 0 : 1;
  }

 private:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  void show(const std::string& state) const {
    if (request_.progress) std::fprintf(stderr, "\r\033[K%s", state.c_str());
  }

  /// Away from a terminal, a long run reports a line now and then.
  void show_step(const vhi::Solution& step, int number) {
    constexpr double interval = 10;  // in seconds
    std::array<char, 100> line{};
    std::snprintf(line.data(), line.size(), "step %d, t = %g of %g", number, step.time, end_);
    stage_ = std::string(line.data()) + ", ";
    if (request_.progress || seconds() < last_line_ + interval) return;
    last_line_ = seconds();
    std::fprintf(stderr, "progress: %s, after %.0f s\n", line.data(), last_line_);
  }

  void add_totals(toml::table& report) const {
    report.insert_or_assign("iterations", iterations_);
    report.insert_or_assign("linear_iterations", linear_iterations_);
    report.insert("seconds", seconds());
    report.insert("warnings", strings(warnings_));
    report.insert("notices", strings(notices_));
  }

  /// A signal or bad data at a later time ends the run, and the steps before it are kept.
  vhi::Solution solve_or_keep_steps(const vhi::Mesh& mesh) {
    try {
      return solve(mesh);
    } catch (const std::exception& error) {
      show("");
      if (!steps_) throw;
      toml::table report{{"format", 1},
                         {"converged", false},
                         {"status", pending_signal != 0 ? "interrupted" : "error"},
                         {"message", error.what()},
                         {"time", steps_->time()}};
      add_totals(report);
      write_failure(report);
      throw;
    }
  }

  vhi::Solution solve(const vhi::Mesh& mesh) {
    vhi::Options options = case_.options();
    options.on_iteration = [&](const vhi::Iteration& step) {
      std::array<char, 100> line{};
      std::snprintf(line.data(), line.size(), "iteration %d: residual %.1e, %d active sites",
                    step.number, step.residual.max(), step.active_sites);
      show(stage_ + line.data());
      stop_if_interrupted();
    };
    std::optional<vhi::Steps> steps = case_.steps();
    const int fields_every = case_.fields_every();
    if (steps) {
      end_ = steps->end;
      steps->on_step = [&](const vhi::Solution& step) {
        record_step(step, request_.no_fields ? 0 : fields_every);
      };
      defer_interruptions();
    }
    std::optional<vhi::Adaptivity> adaptivity = case_.adaptivity();
    vhi::Elasticity body = case_.model(mesh);
    probes_ = case_.probes(body);
    out_.open();

    vhi::Solution solution = case_.root().blame([&] {
      if (!adaptivity) return steps ? body.solve_steps(*steps, options) : body.solve(options);
      adaptivity->steps = steps;
      return adapt(body, *adaptivity, options);
    });
    warnings_.insert(warnings_.end(), solution.warnings.begin(), solution.warnings.end());
    if (request_.check_uniqueness) {
      show("checking uniqueness");
      uniqueness_ = vhi::check_uniqueness(body);
    }
    return solution;
  }

  /// Leaves the last mesh's model in `body`.
  vhi::Solution adapt(vhi::Elasticity& body, vhi::Adaptivity& adaptivity,
                      const vhi::Options& options) {
    adaptivity.on_level = [&](const vhi::Solution& solution, const vhi::Estimate& estimate) {
      levels_.push_back(
          toml::table{{"unknowns", solution.unknowns}, {"estimate", estimate.relative}});
      stage_ = "mesh " + std::to_string(levels_.size() + 1) + ", ";
    };
    const auto pose = [&](const vhi::Mesh& mesh) {
      steps_.reset();  // those on the previous mesh
      out_.discard();
      iterations_ = linear_iterations_ = 0;
      return body = case_.model(mesh);
    };
    vhi::AdaptiveResult result =
        vhi::solve_adaptively(vhi::Mesh(body.mesh()), pose, adaptivity, options);
    if (result.solution.converged()) estimate_ = result.estimate;
    if (estimate_ && !result.reached_tolerance && adaptivity.tolerance > 0)
      warnings_.emplace_back("the budget of unknowns ran out before the tolerance was reached");
    return std::move(result.solution);
  }

  void count_effort(const vhi::Solution& solution) {
    iterations_ += solution.result.iterations();
    linear_iterations_ += solution.result.linear_iterations();
  }

  void record_step(const vhi::Solution& step, int fields_every) {
    StepLog& log = steps_ ? *steps_ : steps_.emplace(out_, fields_every);
    log.add(step, read_probes(probes_, step));
    count_effort(step);
    show_step(step, log.size());
    stop_if_interrupted();
  }

  void write_report(const std::filesystem::path& path, const toml::table& report) {
    steps_ ? steps_->write_report(path, report) : vhi::write_file(path, to_json(report));
  }

  void write_results(const vhi::Solution& solution, toml::table& report) {
    vhi::write_file(out_.add("contact.csv"), contact_csv(solution));
    if (steps_) steps_->finish();
    if (!request_.no_fields) {
      vhi::MeshData data = solution.data();
      if (estimate_) data.cell_data.push_back({"indicator", estimate_->indicators.transpose()});
      vhi::write_vtu(out_.add("solution.vtu"), data);

      if (solution.mesh().dimension() == 2) {
        vhi::write_svg(out_.add("deformed.svg"), data, {.title = "The deformed body"});
        if (!solution.contact.empty())
          vhi::write_svg(out_.add("tractions.svg"), traction_plot(solution));
      }
    }
    const auto path = out_.add("summary.json");
    report.insert("files", strings(out_.names()));
    write_report(path, report);
    out_.commit();
    std::error_code ignored;
    std::filesystem::remove(out_.path() / "failure.json", ignored);
  }

  /// The results of an earlier run stay as they are, with their summary. The steps that were solved
  /// then go to a folder of their own.
  void write_failure(toml::table& report) {
    const bool earlier = out_.has_results() && exists(out_.path() / "summary.json");
    if (!steps_) {
      out_.discard();
      vhi::write_file(out_.add(earlier ? "failure.json" : "summary.json"), to_json(report));
      out_.commit();
      return;
    }
    StepLog& log = *steps_;
    log.finish();
    const auto path = out_.add("summary.json");
    report.insert("incomplete", true);
    report.insert("files", strings(out_.names()));
    log.write_report(path, report);
    if (out_.has_results()) {
      const std::filesystem::path failure = out_.path() / "failure.json";
      out_.divert("incomplete");
      report.erase("files");
      report.insert("kept_in", out_.path().filename().string());
      log.write_report(out_.scratch("failure.json"), report);
      rename(out_.scratch("failure.json"), failure);
    }
    out_.commit();
    std::fprintf(stderr, "vhi: the run is incomplete; its %d step(s) up to t = %g are in %s\n",
                 log.size(), log.time(), out_.path().string().c_str());
  }

  static std::string printed(const vhi::Point& v, int dimension) {
    std::array<char, 64> text{};
    std::snprintf(text.data(), text.size(), dimension == 2 ? "(%g, %g)" : "(%g, %g, %g)",
                  v.x() + 0.0, v.y() + 0.0, v.z() + 0.0);
    return text.data();
  }

  void print_summary(const vhi::Solution& solution) const {
    const vhi::Result& result = solution.result;
    for (const std::string& warning : warnings_)
      std::fprintf(stderr, "warning: %s\n", warning.c_str());
    if (!result.converged())
      std::fprintf(stderr, "vhi: %s: no solution at t = %g: %s\n", request_.case_file.c_str(),
                   solution.time, result.message.c_str());
    std::printf("status         %s after %d iterations, %d unknowns\n",
                std::string(to_string(result.status)).c_str(), iterations_, solution.unknowns);
    if (result.converged()) {
      const int d = solution.mesh().dimension();
      std::printf("contact force  %s\n", printed(solution.contact_force(), d).c_str());
      for (const vhi::ZoneResult& zone : solution.zones)
        std::printf("  zone %s: force %s, peak pressure %g\n", zone.name.c_str(),
                    printed(zone.force, d).c_str(), zone.max_pressure);
      std::printf("active nodes   %d of %zu\n", static_cast<int>(active_points(solution)),
                  solution.contact.size());
    }
    if (!solution.jumps.empty())
      std::printf("jumps          to another branch in %zu step(s), first at t = %g\n",
                  solution.jumps.size(), solution.jumps.front());
    if (result.converged() && solution.velocity.size() > 0) {
      const vhi::Energy& energy = solution.energy;
      std::printf("energy         strain %g, kinetic %g, dissipated %g, work %g, imbalance %.2g\n",
                  energy.strain, energy.kinetic, energy.dissipated, energy.work,
                  energy.imbalance());
    }
    if (estimate_)
      std::printf("error          about %.2g%% after %zu meshes\n", 100 * estimate_->relative,
                  levels_.size());
    if (uniqueness_) std::printf("uniqueness     %s\n", uniqueness_->message.c_str());
    std::printf("time           %.2f s\nfiles          %s:", seconds(),
                out_.path().string().c_str());
    for (const std::string& name : out_.names()) {
      if (!name.starts_with("step_")) std::printf(" %s", name.c_str());
    }
    std::printf("%s\n", out_.names().contains("solution.pvd") ? " step_*.vtu" : "");
  }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  const SolveRequest& request_;
  Case case_;
  OutputFolder out_;
  std::string stage_;
  double end_ = 1;
  double last_line_ = 0;          ///< The seconds at the last line of progress.
  std::optional<StepLog> steps_;  ///< From the first step that is solved.
  toml::array levels_;
  std::vector<ProbePoint> probes_;
  std::vector<std::string> notices_;
  int iterations_ = 0;  ///< Of all steps.
  int linear_iterations_ = 0;
  std::vector<std::string> warnings_;
  std::optional<vhi::Estimate> estimate_;
  std::optional<vhi::Uniqueness> uniqueness_;
};

}  // namespace cli
