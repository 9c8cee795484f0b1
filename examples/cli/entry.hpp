#pragma once

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "cli/expression.hpp"

namespace cli {

/// A value in a case file, or the absence of one. Its errors name the file, the line and the key.
class Entry {
 public:
  Entry(const toml::table& root, std::string file) : node_(&root), file_(std::move(file)) {}

  explicit operator bool() const { return node_ != nullptr; }
  bool is_table() const { return node_ != nullptr && node_->is_table(); }
  bool is_array() const { return node_ != nullptr && node_->is_array(); }
  bool is_text() const { return node_ != nullptr && node_->is_string(); }

  std::string place() const {
    return file_ + (line_ > 0 ? ":" + std::to_string(line_) : "") +
           (key_.empty() ? "" : ": " + key_);
  }
  [[noreturn]] void fail(const std::string& cause) const {
    throw PlacedError(place() + ": " + cause);
  }

  /// Runs library code, and blames this entry for what it refuses.
  template <class Action>
  auto blame(const Action& action) const {
    try {
      return action();
    } catch (const PlacedError&) {
      throw;
    } catch (const vhi::Error& error) {
      fail(error.what());
    }
  }

  Entry operator[](const std::string& key) const {
    return child(node_ != nullptr ? table().get(key) : nullptr, (key_.empty() ? "" : ".") + key);
  }

  /// Refuses any other key.
  void allow(const std::vector<std::string>& keys) const {
    if (node_ == nullptr) return;
    for (const auto& pair : table()) {
      const std::string key(pair.first.str());
      if (std::ranges::find(keys, key) == keys.end())
        (*this)[key].fail("unknown key; the keys here are " + listed(keys));
    }
  }

  /// Refuses keys that exclude each other.
  void exclude(const std::string& key, const std::vector<std::string>& others) const {
    for (const std::string& other : others) {
      if ((*this)[key] && (*this)[other])
        (*this)[other].fail("cannot be given together with " + key);
    }
  }

  std::vector<Entry> items() const {
    if (!given().is_array()) fail("must be an array");
    std::vector<Entry> result;
    for (const toml::node& item : *node_->as_array()) result.push_back(child(&item, ""));
    return result;
  }

  std::vector<Entry> items(int size) const {
    std::vector<Entry> result = items();
    if (std::ssize(result) != size)
      fail("must have " + std::to_string(size) + " entries, not " + std::to_string(result.size()));
    return result;
  }

  /// The items of an array, a single value as a list of one, or none.
  std::vector<Entry> each() const {
    return is_array() ? items() : std::vector<Entry>(node_ != nullptr ? 1 : 0, *this);
  }

  std::string text() const {
    if (!given().is_string()) fail("must be a string in quotes");
    return node_->as_string()->get();
  }

  /// The first choice is the default.
  std::string choice(const std::vector<std::string>& choices) const {
    std::string word = node_ != nullptr ? text() : choices[0];
    if (std::ranges::find(choices, word) == choices.end())
      fail("\"" + word + "\" is unknown; the choices are " + listed(choices));
    return word;
  }

  bool flag() const {
    if (node_ != nullptr && !node_->is_boolean()) fail("must be true or false");
    return node_ != nullptr && node_->as_boolean()->get();
  }

  Expression expression() const { return {text(), place()}; }

  vhi::Field field() const {
    if (is_text()) {
      const Expression formula = expression();
      return formula.is_constant() ? vhi::Field(formula(vhi::Point::Zero(), 1))
                                   : vhi::Field(formula);
    }
    if (!given().is_number()) fail("must be a number, or an expression in quotes");
    const double value = node_->is_integer() ? static_cast<double>(node_->as_integer()->get())
                                             : node_->as_floating_point()->get();
    if (!std::isfinite(value)) fail(std::isnan(value) ? "is NaN" : "is infinite");
    return value;
  }

  vhi::VectorField vector(int dimension) const {
    std::vector<vhi::Field> components;
    for (const Entry& item : items(dimension)) components.push_back(item.field());
    return vhi::VectorField(std::move(components));
  }

  vhi::Point point(int dimension) const {
    vhi::Point x = vhi::Point::Zero();
    for (int a = 0; a < dimension; ++a) x[a] = items(dimension)[a].number();
    return x;
  }

  vhi::Field field_of_time() const {
    if (is_text() && expression().depends_on_position()) fail("may depend on t alone");
    return field();
  }

  vhi::Field field_of_position() const {
    if (is_text() && expression().depends_on_time()) fail("must not depend on t");
    return field();
  }

  /// Checks this entry's field if that is constant. The library checks one that varies.
  vhi::Field not_negative(vhi::Field value) const {
    if (value.is_constant() && value(vhi::Point::Zero()) < 0)
      fail("must not be negative; it is " + vhi::format_number(value(vhi::Point::Zero())));
    return value;
  }

  double number() const {
    const vhi::Field value = field();
    if (!value.is_constant()) fail("must not depend on x, y, z or t");
    return value(vhi::Point::Zero());
  }

  int integer(int least, int most) const {
    const double value = number();
    if (value != std::floor(value) || value < least || value > most) {
      fail("must be a whole number from " + std::to_string(least) + " to " + std::to_string(most) +
           "; it is " + vhi::format_number(value));
    }
    return static_cast<int>(value);
  }

 private:
  static std::string listed(const std::vector<std::string>& words) {
    std::string list;
    for (const std::string& word : words) list += (list.empty() ? "" : ", ") + word;
    return list;
  }

  const toml::node& given() const {
    if (node_ == nullptr) fail("is missing");
    return *node_;
  }

  const toml::table& table() const {
    if (!given().is_table()) fail("must be a table of keys");
    return *node_->as_table();
  }

  Entry child(const toml::node* node, const std::string& suffix) const {
    Entry entry = *this;
    entry.node_ = node;
    entry.key_ += suffix;
    if (node != nullptr) entry.line_ = node->source().begin.line;
    return entry;
  }

  const toml::node* node_;
  std::string file_;
  std::string key_;
  unsigned line_ = 0;
};

/// Parses TOML. The parser limits how deeply values nest, but not the parts of a dotted key, which
/// nest just the same.
inline toml::table parse_toml(const std::string& content, const std::string& file) {
  constexpr int most_parts = 64;
  int line = 1;
  int dots = 0;
  char quote = 0;  // or # in a comment
  for (std::size_t i = 0; i < content.size(); ++i) {
    const char c = content[i];
    if (c == '\n') {
      ++line;
      dots = 0;
      quote = 0;
    } else if (quote != 0) {
      if (c == '\\' && quote == '"' && content[i + 1] != '\n') ++i;
      if (c == quote && c != '#') quote = 0;
    } else if (c == '"' || c == '\'' || c == '#') {
      quote = c;
    } else if (c == ',' || c == '=') {
      dots = 0;
    } else if (c == '.' && ++dots == most_parts) {
      throw PlacedError(file + ":" + std::to_string(line) + ": a key has more than 64 parts");
    }
  }
  try {
    return toml::parse(content, file);
  } catch (const toml::parse_error& error) {
    throw PlacedError(file + ":" + std::to_string(error.source().begin.line) + ": " +
                      std::string(error.description()));
  }
}

}  // namespace cli
