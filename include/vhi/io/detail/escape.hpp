#pragma once

#include <string>
#include <string_view>

namespace vhi::detail {

/// Text that stays text in XML. Control characters, which XML cannot hold, become spaces.
inline std::string escape_xml(std::string_view words) {
  std::string out;
  for (const char c : words) {
    if (c == '&' || c == '<' || c == '>' || c == '"') {
      out += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&quot;";
    } else {
      out += static_cast<unsigned char>(c) < 0x20 ? ' ' : c;
    }
  }
  return out;
}

}  // namespace vhi::detail
