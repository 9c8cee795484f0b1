#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "vhi/core/detail/message.hpp"

namespace vhi::detail {

inline constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

inline void append_base64(std::string& out, std::string_view bytes) {
  std::size_t end = out.size();
  out.resize(end + (bytes.size() + 2) / 3 * 4, '=');
  for (std::size_t i = 0; i < bytes.size(); i += 3, end += 4) {
    std::uint32_t bits = 0;
    std::size_t used = 0;
    for (; used < 3 && i + used < bytes.size(); ++used)
      bits |= std::uint32_t{static_cast<unsigned char>(bytes[i + used])} << (16 - 8 * used);
    for (std::size_t k = 0; k <= used; ++k) out[end + k] = base64_digits[bits >> (18 - 6 * k) & 63];
  }
}

/// Decodes from the front of `digits` until `bytes` has at least `size`, or the digits end. Padding
/// may come anywhere, since writers differ in whether they encode a header apart from its data.
inline void decode_base64(std::string_view& digits, std::string& bytes, std::size_t size) {
  static constexpr auto values = [] {
    std::array<std::int8_t, 256> table{};
    table.fill(-1);
    for (std::int8_t k = 0; k < 64; ++k) table[base64_digits[k]] = k;
    return table;
  }();
  std::uint32_t bits = 0;
  int held = 0;
  std::size_t i = 0;
  for (; i < digits.size() && (held > 0 || bytes.size() < size); ++i) {
    const char c = digits[i];
    const auto value = values[static_cast<unsigned char>(c)];
    if (value < 0) {
      require(c == '=' || c == ' ' || (c >= '\t' && c <= '\r'),
              "the base64 data hold a character that is no digit");
      if (c == '=') held = 0;
      continue;
    }
    bits = bits << 6 | static_cast<std::uint32_t>(value);
    held += 6;
    if (held >= 8) bytes += static_cast<char>(bits >> (held -= 8) & 255);
  }
  digits.remove_prefix(i);
}

}  // namespace vhi::detail
