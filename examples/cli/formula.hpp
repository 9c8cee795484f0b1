#pragma once

#include <cctype>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

/// What the parser would accept in another sense than the user's, or nothing.
inline std::string find_trap(const std::string& formula) {
  std::vector<bool> compared{false};  // in the present operand of &&, ||, ?: or a comma, by depth
  for (std::size_t i = 0; i < formula.size(); ++i) {
    const char c = formula[i];
    const bool two =
        std::string_view("<>=!").find(c) != std::string_view::npos && formula[i + 1] == '=';
    if (c == '=' && !two) return "has a single =; a comparison is written ==";
    if (two || c == '<' || c == '>') {
      if (compared.back())
        return "chains comparisons, which would compare 0 or 1 with the last term; write a < x && "
               "x < b";
      compared.back() = true;
      i += two ? 1 : 0;
    } else if (c == '(') {
      compared.push_back(false);
    } else if (c == ')' && compared.size() > 1) {
      compared.pop_back();
    } else if (std::string_view("&|?:,").find(c) != std::string_view::npos) {
      compared.back() = false;
    }
  }
  return "";
}

/// Without the blanks before a parenthesis, which the parser refuses after a function's name.
inline std::string tightened(const std::string& formula) {
  std::string out;
  for (const char c : formula) {
    while (c == '(' && !out.empty() && std::isspace(static_cast<unsigned char>(out.back())) != 0)
      out.pop_back();
    out += c;
  }
  return out;
}

}  // namespace cli
