#pragma once

#include <map>
#include <string>

namespace cli {

/// A name that comes again gets a number.
class UniqueNames {
 public:
  std::string operator()(const std::string& name) {
    std::string candidate = name;
    while (!last_number_.emplace(candidate, 1).second)
      candidate = name + "#" + std::to_string(++last_number_[name]);
    return candidate;
  }

 private:
  std::map<std::string, int> last_number_;
};

}  // namespace cli
