#pragma once

#include <cstddef>
#include <string>
#include <vector>
#include <vhi/core/detail/message.hpp>
#include <vhi/io/detail/escape.hpp>

namespace cli {

/// To six digits.
inline std::string rounded(double value) {
  return vhi::detail::text(value + 0.0);
}

/// At most so many bytes of a text, in whole characters.
inline std::string shortened(const std::string& words, std::size_t most) {
  if (words.size() <= most) return words;
  const auto continues = [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; };
  while (most > 0 && continues(words[most])) --most;
  return words.substr(0, most) + "…";
}

/// A page that needs no other file, and stays below 5 MB. All words that it is given stay text.
class HtmlPage {
 public:
  using Row = std::vector<std::string>;

  explicit HtmlPage(const std::string& title)
      : out_(head + element("title", title) + "</head>\n<body>\n") {}

  /// `kind` is a class of the style sheet.
  void add(const std::string& tag, const std::string& words, const std::string& kind = "") {
    append(element(tag, words, kind));
  }

  void add_list(const std::vector<std::string>& items, const std::string& kind) {
    for (std::size_t k = 0; k < items.size() && k < most_rows; ++k) add("p", items[k], kind);
    note_rest(items.size());
  }

  /// Nothing if there are no rows.
  void add_table(const Row& titles, const std::vector<Row>& rows) {
    if (rows.empty()) return;
    std::string table = titles.empty() ? "" : line("th", titles);
    for (std::size_t k = 0; k < rows.size() && k < most_rows; ++k) table += line("td", rows[k]);
    append("<div class=\"wide\"><table" + std::string(titles.empty() ? "" : " class=\"numbers\"") +
           ">\n" + table + "</table></div>\n");
    note_rest(rows.size());
  }

  /// Takes the text of an SVG file from the library.
  void add_figure(std::string svg) {
    const std::size_t name_space = svg.find(" xmlns=");  // HTML implies it
    svg.erase(name_space, svg.find(' ', name_space + 1) - name_space);
    if (out_.size() + svg.size() > figure_budget) {
      add("p", "A figure is left out to keep this page small.");
    } else {
      append("<figure>" + svg + "</figure>\n");
    }
  }

  std::string finished() const {
    return out_ + (cut_ ? element("p", "More is left out to keep this page small.") : "") +
           "</body>\n</html>\n";
  }

 private:
  static constexpr std::size_t budget = 4'800'000;
  static constexpr std::size_t figure_budget = 4'500'000;
  static constexpr std::size_t most_rows = 100;
  static constexpr std::size_t longest_text = 1500;
  static constexpr std::size_t longest_cell = 200;

  static constexpr const char* head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.45 system-ui, sans-serif; color: #1c1c1c; background: white; max-width: 46em; margin: 0 auto; padding: 1em; overflow-wrap: anywhere }
h1 { font-size: 1.5em; margin: 0 }
h2 { font-size: 1.2em; margin: 1.8em 0 .5em; border-bottom: 1px solid #ccc }
h3 { font-size: 1em }
.good, .doubt, .bad, .note { padding: .5em .8em; border-left: .4em solid }
.good { background: #e6f4ea; border-color: #1a7f37 }
.doubt { background: #fff4d6; border-color: #b07800 }
.bad { background: #fde7e7; border-color: #c0202a }
.note { background: #f0f0f0; border-color: #888 }
.wide { overflow-x: auto; margin: 1em 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2em .9em .2em 0; text-align: left; vertical-align: top; border-bottom: 1px solid #e4e4e4 }
tr > :first-child { min-width: 4.5em }
th { overflow-wrap: normal; vertical-align: bottom }
.numbers tr > :not(:first-child) { text-align: right }
.numbers td:not(:first-child) { white-space: nowrap }
figure { margin: 1em 0 }
svg { max-width: 100%; height: auto }
@media (max-width: 480px) { body { padding: .6em } table { font-size: .75em } th, td { padding-right: .5em } svg text { font-size: 18px } }
</style>
)";

  static std::string element(const std::string& tag, const std::string& words,
                             const std::string& kind = "") {
    return "<" + tag + (kind.empty() ? "" : " class=\"" + kind + "\"") + ">" +
           vhi::detail::escape_xml(shortened(words, longest_text)) + "</" + tag + ">\n";
  }

  static std::string line(const std::string& tag, const Row& cells) {
    std::string row = "<tr>";
    for (const std::string& cell : cells) row += element(tag, shortened(cell, longest_cell));
    return row + "</tr>\n";
  }

  void note_rest(std::size_t size) {
    if (size > most_rows) add("p", std::to_string(size - most_rows) + " more are in summary.json.");
  }

  void append(const std::string& part) {
    cut_ = cut_ || out_.size() + part.size() > budget;
    if (!cut_) out_ += part;
  }

  std::string out_;
  bool cut_ = false;
};

}  // namespace cli
