#pragma once

#include <algorithm>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

#include "vhi/detail/numbers.hpp"

namespace vhi::detail {

inline char to_lower(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

/// Levenshtein's distance, blind to case.
inline int edit_distance(std::string_view a, std::string_view b) {
  std::vector<int> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    int diagonal = row[0]++;
    for (int j = 1; j < count(row); ++j) {
      const int replace = diagonal + (to_lower(letter) == to_lower(b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replace, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

/// The end of a message about an unknown name: the nearest known one, if any is near, and a list.
inline std::string suggest(std::string_view name, const std::vector<std::string>& known) {
  if (known.empty()) return "there are none";
  std::string list;
  std::string nearest;
  int best = std::min(3, count(name));
  for (int k = 0; k < count(known); ++k) {
    if (k < 40) list += (k == 0 ? "\"" : ", \"") + known[k] + "\"";
    const int distance =
        edit_distance(name.substr(0, 100), std::string_view(known[k]).substr(0, 100));
    if (distance < best) {
      best = distance;
      nearest = "did you mean \"" + known[k] + "\"? ";
    }
  }
  return nearest + (nearest.empty() ? "the" : "The") + " choices are " + list +
         (known.size() > 40 ? ", …" : "");
}

}  // namespace vhi::detail
