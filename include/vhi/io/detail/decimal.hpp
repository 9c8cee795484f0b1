#pragma once

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

namespace vhi::detail {

/// Reads a decimal number in any locale, with C's `strtod`. That depends on the locale only for the
/// decimal point, which is therefore moved into the exponent.
inline std::optional<double> parse_decimal_portably(std::string_view text) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  std::string digits;
  if (text.starts_with('-')) digits += '-';
  text.remove_prefix(digits.size());
  if (text.starts_with('i') || text.starts_with('I') || text.starts_with('n') ||
      text.starts_with('N')) {
    digits += text;  // infinity or NaN
  } else {
    std::int64_t exponent = 0;
    bool fraction = false;
    for (; !text.empty() && (is_digit(text[0]) || (text[0] == '.' && !fraction));
         text.remove_prefix(1)) {
      if (text[0] != '.') digits += text[0];
      if (fraction) --exponent;
      fraction = fraction || text[0] == '.';
    }
    if (digits.empty() || !is_digit(digits.back())) return std::nullopt;
    if (!text.empty()) {
      if (text.size() < 2 || (text[0] != 'e' && text[0] != 'E')) return std::nullopt;
      const bool negative = text[1] == '-';
      text.remove_prefix(negative || text[1] == '+' ? 2 : 1);
      if (text.empty() || !std::ranges::all_of(text, is_digit)) return std::nullopt;
      constexpr std::int64_t beyond_any_double = 1'000'000'000'000;
      std::int64_t power = 0;
      for (const char c : text) power = std::min(10 * power + (c - '0'), beyond_any_double);
      exponent += negative ? -power : power;
    }
    digits += 'e' + std::to_string(exponent);
  }
  char* end = nullptr;
  errno = 0;
  const double value = std::strtod(digits.c_str(), &end);
  if (end != digits.data() + digits.size() || (errno == ERANGE && std::isinf(value)))
    return std::nullopt;
  return value;
}

/// Nothing if the text is no number, or too large a one. One that is too small is zero.
inline std::optional<double> parse_decimal(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
#ifdef __cpp_lib_to_chars  // faster, but libc++ has it for doubles only from version 20
  double value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc{} && stop == text.data() + text.size()) return value;
#endif
  return parse_decimal_portably(text);
}

}  // namespace vhi::detail
