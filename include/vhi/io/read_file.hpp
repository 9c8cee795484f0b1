#pragma once

#include <filesystem>
#include <string>

#include "vhi/core/error.hpp"

namespace vhi {

/// A text file as UTF-8 with plain line ends. It may be UTF-8, UTF-16 or UTF-32, with or without a
/// byte-order mark; other bytes are read as Windows-1252. Throws if the file cannot be read, has
/// more than `most_bytes`, or is too large for the memory.
std::string read_text(const std::filesystem::path& path, double most_bytes = 1e9);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/io/detail/read_file_impl.hpp"
#endif
