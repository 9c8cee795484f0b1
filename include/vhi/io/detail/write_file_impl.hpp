#pragma once

#include <array>
#include <cerrno>
#include <charconv>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

#include "vhi/core/detail/message.hpp"
#include "vhi/io/write_file.hpp"

namespace vhi {

VHI_INLINE void write_file(const std::filesystem::path& path, std::string_view content) {
  namespace fs = std::filesystem;
  std::error_code error;
  // A link is followed. A device or a pipe is written in place, because a rename would replace it.
  fs::path target = fs::canonical(path, error);
  const bool in_place = !error && !fs::is_regular_file(target, error);
  if (target.empty()) target = path;
  const auto stamp = std::chrono::steady_clock::now().time_since_epoch().count();
  const std::string draft =
      in_place ? target.string() : target.string() + "." + std::to_string(stamp) + ".part";

  std::FILE* const file = std::fopen(draft.c_str(), in_place ? "wb" : "wbx");
  detail::require(file != nullptr, "cannot write ", path.string(), ": ", std::strerror(errno));
  const bool written = std::fwrite(content.data(), 1, content.size(), file) == content.size();
  error.assign(written ? 0 : errno, std::generic_category());
  if (std::fclose(file) != 0 && !error) error.assign(errno, std::generic_category());
  if (!error && !in_place) fs::rename(draft, target, error);
  if (!error) return;
  if (!in_place) std::remove(draft.c_str());
  detail::fail("cannot write ", path.string(), ": ", error.message());
}

VHI_INLINE std::string format_number(double value) {
  std::array<char, 32> digits{};
  return {digits.data(),
          std::to_chars(digits.data(), digits.data() + digits.size(), value + 0.0).ptr};
}

}  // namespace vhi
