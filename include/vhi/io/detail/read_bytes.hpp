#pragma once

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <string>
#include <system_error>

#include "vhi/core/detail/memory.hpp"

namespace vhi::detail {

inline std::string read_bytes(const std::filesystem::path& path, double most) {
  std::error_code error;
  const auto size = std::filesystem::file_size(path, error);
  require(!error, "cannot read the file: ", error.message());
  require(static_cast<double>(size) <= most, "the file has ", size, " bytes; the limit is ", most);
  require_memory(3.0 * static_cast<double>(size), "the file");
  std::string bytes(size, '\0');
  std::FILE* const file = std::fopen(path.string().c_str(), "rb");
  require(file != nullptr, "cannot read the file: ", std::strerror(errno));
  const bool whole = std::fread(bytes.data(), 1, size, file) == size;
  std::fclose(file);
  require(whole, "cannot read the file to its end");
  return bytes;
}

}  // namespace vhi::detail
