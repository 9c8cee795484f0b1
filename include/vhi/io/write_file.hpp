#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "vhi/core/error.hpp"

namespace vhi {

/// Writes a file whole or not at all: an earlier file of that name survives any failure. A link is
/// followed, and a device or a pipe is written in place. Throws if it cannot write, as when the
/// folder does not exist.
void write_file(const std::filesystem::path& path, std::string_view content);

/// The shortest decimal form that reads back as the same number, in any locale.
std::string format_number(double value);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/io/detail/write_file_impl.hpp"
#endif
