#pragma once

#include <chrono>
#include <filesystem>
#include <set>
#include <string>
#include <system_error>
#include <utility>
#include <vhi/core/error.hpp>

namespace cli {

/// The files of one run. They are written to a hidden folder, and replace those of an earlier run
/// only when all of them are complete.
class OutputFolder {
 public:
  explicit OutputFolder(std::filesystem::path folder)
      : folder_(std::move(folder)),
        draft_(folder_ /
               (".vhi-" +
                std::to_string(std::chrono::steady_clock::now().time_since_epoch().count()))) {}
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder() { discard(); }

  /// Fails early if the folder cannot be written.
  void open() const {
    std::error_code error;
    std::filesystem::create_directories(draft_, error);
    if (error) throw vhi::Error("cannot write to " + folder_.string() + ": " + error.message());
  }

  const std::filesystem::path& path() const { return folder_; }
  const std::set<std::string>& names() const { return names_; }

  /// Where to write the file of this name.
  std::filesystem::path add(const std::string& name) {
    open();
    names_.insert(name);
    return draft_ / name;
  }

  /// Where to write a file that is no result.
  std::filesystem::path scratch(const std::string& name) const {
    open();
    return draft_ / name;
  }

  bool has_results() const {
    return exists(folder_ / "contact.csv") || exists(folder_ / "history.csv");
  }

  /// Makes the files go to a new folder inside this one, named after `stem`.
  void divert(const std::string& stem) {
    std::filesystem::path inner = folder_ / stem;
    for (int k = 2; exists(inner); ++k) inner = folder_ / (stem + "-" + std::to_string(k));
    create_directory(inner);
    folder_ = inner;
  }

  void discard() {
    std::error_code ignored;
    std::filesystem::remove_all(draft_, ignored);
    names_.clear();
  }

  void commit() const {
    for (const std::string& name : names_) {
      const auto status = std::filesystem::status(folder_ / name);
      if (exists(status) && !is_regular_file(status))
        throw vhi::Error("cannot write " + (folder_ / name).string() +
                         ": something other than a file has that name");
    }
    for (const std::string& name : names_) std::filesystem::rename(draft_ / name, folder_ / name);
  }

 private:
  std::filesystem::path folder_;
  std::filesystem::path draft_;
  std::set<std::string> names_;
};

}  // namespace cli
