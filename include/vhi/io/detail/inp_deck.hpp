#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "vhi/detail/function_ref.hpp"
#include "vhi/io/detail/cursor.hpp"
#include "vhi/io/detail/read_bytes.hpp"

namespace vhi::detail {

/// The lines of an Abaqus or CalculiX input file and of the files that it includes, by keyword.
class InpDeck {
 public:
  struct Line {
    std::string_view words;
    int file;
    int number;
  };

  struct Block {
    Line head;
    std::string keyword;  ///< In lower case and without spaces, as are the parameters' names.
    std::map<std::string, std::string> parameters{};
    std::vector<Line> data{};

    bool has(const char* name) const { return parameters.contains(name); }
    std::string get(const char* name) const { return has(name) ? parameters.at(name) : ""; }
    std::string need(const char* name) const {
      require(!get(name).empty(), "the parameter ", name, " is missing");
      return get(name);
    }
  };

  /// `content` must outlive it. Included files are looked for beside `path`.
  InpDeck(std::string_view content, const std::filesystem::path& path) : files_{path} {
    scan(content, 0, 0);
  }

  /// Runs a parser, and adds the line that it was at to its errors.
  void blame(FunctionRef<void()> parse) const {
    try {
      parse();
    } catch (const Error& error) {
      fail(current_.file > 0 ? files_[current_.file].string() + ": " : "", "line ", current_.number,
           ": ", error.what());
    }
  }

  void visit(const Line& line) { current_ = line; }

  /// Moves to a line, and returns what lies between its commas, without quotes. A last comma counts
  /// for nothing.
  const std::vector<std::string_view>& fields(const Line& line) {
    visit(line);
    fields_.clear();
    bool quoted = false;
    std::size_t begin = 0;
    for (std::size_t i = 0; i <= line.words.size(); ++i) {
      const char c = i < line.words.size() ? line.words[i] : ',';
      quoted = quoted != (c == '"');
      if (c != ',' || (quoted && i < line.words.size())) continue;
      fields_.push_back(unquoted(line.words.substr(begin, i - begin)));
      begin = i + 1;
    }
    while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
    return fields_;
  }

  /// An empty field is zero, and Fortran's exponent may be a D.
  static double real(std::string_view field) {
    if (field.empty()) return 0;
    if (const auto value = parse_decimal(field)) return *value;
    std::string digits = lower_case(field);
    std::ranges::replace(digits, 'd', 'e');
    const auto value = parse_decimal(digits);
    require(value.has_value(), "expected a number but found ", excerpt(field));
    return value.value_or(0);
  }

  /// The number of a node or an element.
  static int label(std::string_view field) {
    require(!field.empty(), "a number is missing");
    return Cursor::small(Cursor::parse(field));
  }

  std::vector<Block> blocks;

 private:
  static constexpr int deepest_include = 16;
  static constexpr int most_includes = 1000;
  static constexpr double most_bytes = 64e9;

  static std::string_view unquoted(std::string_view words) {
    words = trimmed(words);
    const bool quoted = words.size() >= 2 && words.front() == '"' && words.back() == '"' &&
                        words.find('"', 1) == words.size() - 1;
    return quoted ? words.substr(1, words.size() - 2) : words;
  }

  static std::string squeezed(std::string_view words) {
    std::string name = lower_case(words);
    std::erase_if(name, is_space);
    return name;
  }

  void scan(std::string_view content, int file, int depth) {
    Cursor in(content);
    std::optional<Block> open;  // a keyword whose parameters may go on
    const auto close = [&] {
      if (open) begin(*open, depth);
      open.reset();
    };
    for (int number = 1; in.left() > 0; ++number) {
      const Line line{in.line(), file, number};
      if (line.words.empty() || line.words.starts_with("**")) continue;
      const bool keyword = line.words.starts_with('*');
      if (open && !keyword && continues(line)) {
        add_parameters(line, 0, *open);
      } else {
        close();
        if (!keyword) {
          add_data(line);
          continue;
        }
        open = Block{line, squeezed(fields(line).front().substr(1))};
        add_parameters(line, 1, *open);
      }
      if (!line.words.ends_with(',')) close();
    }
    close();
  }

  /// After a keyword line that ends in a comma, CalculiX also allows data.
  bool continues(const Line& line) {
    if (line.words.find('=') != std::string_view::npos) return true;
    const std::string first = fields(line).empty() ? "" : squeezed(fields_.front());
    return first == "generate" || first == "internal" || first == "unsorted";
  }

  void add_parameters(const Line& line, int first, Block& block) {
    for (int k = first, size = count(fields(line)); k < size; ++k) {
      const std::size_t equals = fields_[k].find('=');
      block.parameters[squeezed(fields_[k].substr(0, equals))] =
          equals == std::string_view::npos ? "" : as_utf8(unquoted(fields_[k].substr(equals + 1)));
    }
  }

  void add_data(const Line& line) {
    visit(line);
    if (blocks.empty())
      blame([&] { fail("expected a keyword such as *NODE but found ", excerpt(line.words)); });
    blocks.back().data.push_back(line);
  }

  void begin(const Block& block, int depth) {
    if (block.keyword != "include") blocks.push_back(block);
    const bool holds_mesh = block.keyword == "node" || block.keyword == "element";
    if (block.keyword != "include" && !(holds_mesh && block.has("input"))) return;
    visit(block.head);
    blame([&] { load(block, depth); });
    scan(contents_.back(), count(files_) - 1, depth + 1);
  }

  void load(const Block& block, int depth) {
    require(depth < deepest_include, "includes are nested more than ", deepest_include,
            " deep; does a file include itself?");
    require(count(files_) <= most_includes, "there are more than ", most_includes, " includes");
    std::string name = block.need("input");
    std::ranges::replace(name, '\\', '/');
    std::error_code ignored;
    std::filesystem::path path = files_[0].parent_path() / name;
    if (!std::filesystem::exists(path, ignored) && block.head.file > 0)
      path = files_[block.head.file].parent_path() / name;
    try {
      contents_.push_back(narrowed(read_bytes(path, most_bytes)));
    } catch (const Error& error) {
      fail(excerpt(name), ": ", error.what());
    }
    bytes_ += static_cast<double>(contents_.back().size());
    require_memory(3 * bytes_, "the sum of the included files");
    files_.push_back(path);
  }

  std::vector<std::filesystem::path> files_;
  std::list<std::string> contents_;  ///< Of the included ones.
  double bytes_ = 0;
  Line current_{};
  std::vector<std::string_view> fields_;
};

}  // namespace vhi::detail
