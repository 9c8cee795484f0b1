#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace vhi::detail {

/// A reason to doubt a converged result, or none if it has no code. docs/troubleshooting.md lists
/// the codes, which never change.
struct Warning {
  std::string_view code{};  ///< A literal.
  std::string text{};
  int zone = -1;  ///< The contact zone, or else the law, that it is about.
};

class Warnings {
 public:
  /// A warning that comes again with another place or amount is the same, and keeps its first text.
  [[gnu::noinline]] void add(const Warning& warning) {
    const auto same = [&](const Warning& other) {
      return other.code == warning.code && other.zone == warning.zone;
    };
    if (!warning.code.empty() && std::ranges::none_of(all_, same)) all_.push_back(warning);
  }

  void add(const Warnings& others) {
    for (const Warning& warning : others.all_) add(warning);
  }

  /// Appends them to the two lists of a `Solution` or a `State`.
  void append_to(std::vector<std::string>& texts, std::vector<std::string>& codes) const {
    for (const Warning& warning : all_) {
      texts.push_back(warning.text);
      codes.emplace_back(warning.code);
    }
  }

 private:
  std::vector<Warning> all_;
};

/// What the diagnosis of one step leaves for that of the next.
struct Findings {
  bool first = true;   ///< No step has been diagnosed.
  Warnings lasting{};  ///< Those that taint all later steps.
  /// In time, the test for locking runs only when the strain energy has doubled since the last.
  Warning locking{};
  double energy_at_locking_test = 0;
};

}  // namespace vhi::detail
