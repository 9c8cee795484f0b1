#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "vhi/core/detail/message.hpp"

namespace vhi::detail {

inline void append_utf8(std::string& out, std::uint32_t code) {
  const int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out += static_cast<char>((extra == 0 ? 0 : 0xFF80U >> extra & 0xFF) | code >> (6 * extra));
  for (int k = extra - 1; k >= 0; --k) out += static_cast<char>(0x80 | (code >> (6 * k) & 63));
}

/// The length of the UTF-8 character at the front, or 0 if there is none.
inline std::size_t utf8_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xC2   ? 0
                             : lead < 0xE0 ? 2
                             : lead < 0xF0 ? 3
                             : lead < 0xF5 ? 4
                                           : 0;
  if (length == 0 || bytes.size() < length) return 0;
  std::uint32_t code = lead & (0x7FU >> length);
  for (std::size_t k = 1; k < length; ++k) {
    if ((bytes[k] & 0xC0) != 0x80) return 0;
    code = code << 6 | (bytes[k] & 63);
  }
  const bool shortest = length == 2 || code >= (length == 3 ? 0x800U : 0x10000U);
  return shortest && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) ? length : 0;
}

inline std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian) {
  require(bytes.size() % width == 0, "the UTF-", 8 * width,
          " text ends in the middle of a character");
  const auto unit = [&](std::size_t at) {
    std::uint32_t code = 0;
    for (std::size_t k = 0; k < width; ++k)
      code = code << 8 | static_cast<unsigned char>(bytes[at + (big_endian ? k : width - 1 - k)]);
    return code;
  };
  std::string out;
  for (std::size_t at = 0; at < bytes.size(); at += width) {
    std::uint32_t code = unit(at);
    if (code >> 10 == 0x36 && at + width < bytes.size() && unit(at + width) >> 10 == 0x37) {
      at += width;
      code = 0x10000 + ((code & 1023) << 10 | (unit(at) & 1023));
    }
    append_utf8(out, code > 0x10FFFF || code >> 11 == 0x1B ? 0xFFFD : code);
  }
  return out;
}

/// Turns UTF-16 and UTF-32 into UTF-8 and drops a byte-order mark. All formats here begin with
/// ASCII, so the zeros among the first bytes tell the encoding even without a mark.
inline std::string narrowed(std::string bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() >= 4) {
    const auto zero = [&](int k) { return bytes[k] == '\0'; };
    if (zero(2) && zero(3) && !zero(0)) {
      bytes = from_wide(bytes, 4, false);
    } else if (zero(0) && zero(1)) {
      bytes = from_wide(bytes, 4, true);
    } else if (bytes.starts_with("\xFF\xFE"sv) || zero(1)) {
      bytes = from_wide(bytes, 2, false);
    } else if (bytes.starts_with("\xFE\xFF"sv) || zero(0)) {
      bytes = from_wide(bytes, 2, true);
    }
  }
  while (bytes.starts_with("\xEF\xBB\xBF"sv)) bytes.erase(0, 3);
  return bytes;
}

/// Reads the bytes that are not UTF-8 as Windows-1252, the most common legacy code page.
inline std::string as_utf8(std::string_view bytes) {
  constexpr std::u16string_view upper =
      u"€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008DŽ\u008F\u0090‘’“”•–—˜™š›œ\u009DžŸ";
  std::string out;
  while (!bytes.empty()) {
    const std::size_t length = utf8_length(bytes);
    const auto byte = static_cast<unsigned char>(bytes[0]);
    if (length > 0) {
      out += bytes.substr(0, length);
    } else {
      append_utf8(out, byte < 0xA0 ? upper[byte - 0x80] : byte);
    }
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return out;
}

}  // namespace vhi::detail
