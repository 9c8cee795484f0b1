#pragma once

#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <system_error>
#include <utility>

#include "cli/contact_table.hpp"
#include "cli/output_folder.hpp"
#include "cli/report_page.hpp"
#include "cli/run_record.hpp"
#include "cli/step_log.hpp"

namespace cli {

/// Decides which files a run leaves, and where.
class ResultFiles {
 public:
  ResultFiles(std::filesystem::path path, bool fields) : folder(std::move(path)), fields_(fields) {}

  void write_success(const vhi::Solution& solution, const RunRecord& run, toml::table& report) {
    vhi::write_file(folder.add("contact.csv"), contact_csv(solution));
    if (steps) steps->finish();
    if (fields_) write_fields(solution, run, report);
    const auto path = folder.add("summary.json");
    report.insert("files", strings(folder.names()));
    steps ? steps->write_report(path, report) : vhi::write_file(path, to_json(report));
    folder.commit();
    std::error_code ignored;
    std::filesystem::remove(folder.path() / "failure.json", ignored);
    // An earlier page would tell of another run.
    if (!fields_) std::filesystem::remove(folder.path() / "report.html", ignored);
    name_leftovers();
  }

  /// The results of an earlier run stay as they are, with their summary and their page. The steps
  /// that were solved then go to a folder of their own. `failed` is null if no solve has failed.
  void write_failure(const vhi::Solution* failed, const RunRecord& run, toml::table& report) {
    if (steps) {
      keep_steps(*steps, failed, run, report);
      return;
    }
    const bool earlier = folder.has_results() && exists(folder.path() / "summary.json");
    folder.discard();
    vhi::write_file(folder.add(earlier ? "failure.json" : "summary.json"), to_json(report));
    if (fields_ && !earlier) {
      ReportPage page(run.case_file, report);
      page.add_failure(*failed);
      page.add_body(vhi::MeshData{failed->mesh()}, "The mesh");
      vhi::write_file(folder.add("report.html"), page.finished());
    }
    folder.commit();
  }

  OutputFolder folder;
  std::optional<StepLog> steps;  ///< From the first step that is solved.

 private:
  /// They are the user's to delete, but must not pass for results of this run.
  void name_leftovers() const {
    std::string left;
    for (const char* name : {"solution.vtu", "solution.pvd", "history.csv", "deformed.svg",
                             "tractions.svg", "incomplete"}) {
      if (!folder.names().contains(name) && exists(folder.path() / name))
        left += std::string(" ") + name;
    }
    if (!left.empty())
      std::fprintf(stderr, "notice: these are left from an earlier run:%s\n", left.c_str());
  }

  void write_fields(const vhi::Solution& solution, const RunRecord& run,
                    const toml::table& report) {
    vhi::MeshData data = solution.data();
    if (run.estimate) data.cell_data.push_back({"indicator", run.estimate->indicators.transpose()});
    vhi::write_vtu(folder.add("solution.vtu"), data);

    ReportPage page(run.case_file, report);
    page.add_forces(solution, run.readings);
    const std::string body = page.add_body(data, "The deformed body");
    page.add_contact(solution, data);
    if (steps) page.add_histories(steps->plots());
    vhi::write_file(folder.add("report.html"), page.finished());

    vhi::write_file(folder.add("deformed.svg"), body);
    if (solution.mesh().dimension() == 2 && !solution.contact.empty())
      vhi::write_svg(folder.add("tractions.svg"), vhi::traction_plot(solution));
  }

  void keep_steps(StepLog& log, const vhi::Solution* failed, const RunRecord& run,
                  toml::table& report) {
    log.finish();
    report.insert("incomplete", true);
    if (const vhi::Solution* last = log.last()) {
      ReportPage page(run.case_file, report);
      if (failed != nullptr) page.add_failure(*failed);
      page.add_note("What follows is the last step that was solved, at t = " + rounded(log.time()) +
                    ".");
      page.add_forces(*last, {});
      const vhi::MeshData data = last->data();
      page.add_body(data, "The deformed body");
      page.add_contact(*last, data);
      page.add_histories(log.plots());
      vhi::write_file(folder.add("report.html"), page.finished());
    }
    const auto path = folder.add("summary.json");
    report.insert("files", strings(folder.names()));
    log.write_report(path, report);
    if (folder.has_results()) {
      const std::filesystem::path failure = folder.path() / "failure.json";
      folder.divert("incomplete");
      report.erase("files");
      report.insert("kept_in", folder.path().filename().string());
      log.write_report(folder.scratch("failure.json"), report);
      rename(folder.scratch("failure.json"), failure);
    }
    folder.commit();
    std::fprintf(stderr, "vhi: the run is incomplete; its %d step(s) up to t = %g are in %s\n",
                 log.size(), log.time(), folder.path().string().c_str());
  }

  bool fields_;
};

}  // namespace cli
