#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

#include "vhi/core/detail/memory.hpp"
#include "vhi/io/detail/encodings.hpp"
#include "vhi/io/detail/read_bytes.hpp"
#include "vhi/io/read_file.hpp"

namespace vhi {

VHI_INLINE std::string read_text(const std::filesystem::path& path, double most_bytes) {
  try {
    const std::string content =
        detail::as_utf8(detail::narrowed(detail::read_bytes(path, most_bytes)));
    std::string out;
    for (std::size_t i = 0; i < content.size(); ++i) {
      const bool ends_line = content[i] == '\r' && content[i + 1] != '\n' && content[i + 1] != '\r';
      if (content[i] != '\r' || ends_line) out += ends_line ? '\n' : content[i];
    }
    if (out.ends_with('\x1A')) out.pop_back();  // DOS's end of file
    return out;
  } catch (const Error& error) {
    detail::fail(path.string(), ": ", error.what());
  }
}

}  // namespace vhi
