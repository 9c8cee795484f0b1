#pragma once

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "cli/history.hpp"
#include "cli/history_plots.hpp"
#include "cli/output_folder.hpp"
#include "cli/summary.hpp"

namespace cli {

/// A file that is written piece by piece.
class GrowingFile {
 public:
  explicit GrowingFile(std::filesystem::path path)
      : path_(std::move(path)), out_(path_, std::ios::binary) {}

  void append(const std::string& text) {
    out_ << text;
    flush();
  }

  void append(const GrowingFile& other) {
    std::ifstream in(other.path_, std::ios::binary);
    for (std::string line; std::getline(in, line);) out_ << "        " << line << '\n';
    if (!in.eof()) out_.setstate(std::ios::badbit);
    flush();
  }

  void flush() {
    if (!out_.flush())
      throw vhi::Error("cannot write " + path_.filename().string() + ": " +
                       std::generic_category().message(errno));
  }

 private:
  std::filesystem::path path_;
  std::ofstream out_;
};

/// What a run writes of its steps. It goes to the disk at once, so the memory does not grow.
class StepLog {
 public:
  /// `fields_every` is zero for no fields. `end` is the time at which the run is to end.
  StepLog(OutputFolder& out, int fields_every, double end)
      : out_(out),
        fields_every_(fields_every),
        history_(out.add("history.csv")),
        entries_(out.scratch("steps.json")),
        plots_(end) {}

  int size() const { return size_; }
  double time() const { return time_; }
  /// Null without fields.
  const vhi::Solution* last() const { return last_ ? &*last_ : nullptr; }
  std::vector<vhi::Plot> plots() const { return plots_.plots(); }

  void add(const vhi::Solution& step, const std::vector<Reading>& readings) {
    const HistoryRow row(step, readings);
    history_.append(size_ == 0 ? row.header() + row.row() : row.row());
    std::string entry = to_json(forces(step, readings));
    entry.pop_back();  // the end of the line
    entries_.append(size_ == 0 ? entry : ",\n" + entry);
    ++size_;
    time_ = step.time;
    if (fields_every_ == 0) return;
    plots_.add(step, readings);
    last_ = step;
    if (size_ % fields_every_ == 0) write_fields();
  }

  /// The last step always has its fields.
  void finish() {
    history_.flush();
    write_fields();
    if (!files_.empty()) vhi::write_pvd(out_.add("solution.pvd"), files_);
  }

  /// Writes a report, with the steps as one more key.
  void write_report(const std::filesystem::path& path, const toml::table& report) {
    const std::string json = to_json(report);
    entries_.flush();
    GrowingFile file(path);
    file.append(json.substr(0, json.rfind("\n}")) + ",\n    \"steps\" : [\n");
    file.append(entries_);
    file.append("    ]\n}\n");
  }

 private:
  void write_fields() {
    if (!last_ || written_ == size_) return;
    const std::string number = std::to_string(size_);
    const std::string name =
        "step_" + std::string(4 - std::min<std::size_t>(4, number.size()), '0') + number + ".vtu";
    vhi::write_vtu(out_.add(name), last_->data());
    files_.push_back({time_, name});
    written_ = size_;
  }

  OutputFolder& out_;
  int fields_every_;
  GrowingFile history_;
  GrowingFile entries_;  ///< Of the summary's `steps`.
  HistoryPlots plots_;
  std::vector<vhi::TimeStep> files_;
  std::optional<vhi::Solution> last_;
  int written_ = 0;  ///< The number of the last step whose fields are written.
  int size_ = 0;
  double time_ = 0;
};

}  // namespace cli
