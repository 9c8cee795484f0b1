#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "vhi/detail/suggest.hpp"
#include "vhi/io/detail/decimal.hpp"
#include "vhi/io/detail/encodings.hpp"

namespace vhi::detail {

/// How a number is stored in binary.
struct NumberType {
  enum Kind : std::uint8_t { signed_integer, unsigned_integer, real };
  Kind kind;
  int bytes;

  /// Reads the number at the front of `data`.
  double decode(std::string_view data, bool swap) const {
    std::array<char, 8> raw{};
    swap ? std::reverse_copy(data.begin(), data.begin() + bytes, raw.data())
         : std::copy_n(data.begin(), bytes, raw.data());
    const auto as = [&]<class T>(T value) {
      std::memcpy(&value, raw.data(), sizeof value);
      return static_cast<double>(value);
    };
    if (kind == real) return bytes == 4 ? as(0.0F) : as(0.0);
    const bool sign = kind == signed_integer;
    if (bytes == 1) return sign ? as(std::int8_t{}) : as(std::uint8_t{});
    if (bytes == 2) return sign ? as(std::int16_t{}) : as(std::uint16_t{});
    if (bytes == 4) return sign ? as(std::int32_t{}) : as(std::uint32_t{});
    return sign ? as(std::int64_t{}) : as(std::uint64_t{});
  }
};

inline constexpr NumberType int32{NumberType::signed_integer, 4};
inline constexpr NumberType float64{NumberType::real, 8};

inline bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == '\x1A';
}

inline std::string_view trimmed(std::string_view words) {
  while (!words.empty() && is_space(words.front())) words.remove_prefix(1);
  while (!words.empty() && is_space(words.back())) words.remove_suffix(1);
  return words;
}

inline std::string lower_case(std::string_view words) {
  std::string out(words);
  std::ranges::transform(out, out.begin(), to_lower);
  return out;
}

/// A piece of a file, fit to stand in a message.
inline std::string excerpt(std::string_view words) {
  std::string out = as_utf8(words.substr(0, 40));
  std::ranges::replace_if(out, [](char c) { return static_cast<unsigned char>(c) < 0x20; }, '?');
  return "\"" + out + (words.size() > 40 ? "…\"" : "\"");
}

/// Reads words and numbers from a file's content, in text or binary. It never reads past the end.
class Cursor {
 public:
  explicit Cursor(std::string_view content) : content_(content) {}

  bool binary = false;  ///< Applies to numbers.
  bool swap = false;    ///< Their bytes are in the other order than this machine's.

  std::size_t left() const { return content_.size() - at_; }

  /// Where the last item began.
  std::string place() const {
    if (binary) return text("byte ", mark_);
    std::size_t line = 1;
    for (std::size_t i = 0; i < mark_; ++i) {
      line += content_[i] == '\n' ||
                      (content_[i] == '\r' && i + 1 < content_.size() && content_[i + 1] != '\n')
                  ? 1
                  : 0;
    }
    return text("line ", line);
  }

  /// Skips white space.
  bool at_end() {
    while (at_ < content_.size() && is_space(content_[at_])) ++at_;
    return at_ == content_.size();
  }

  std::string_view word() {
    require(!at_end(), "the data end too early");
    mark_ = at_;
    while (at_ < content_.size() && !is_space(content_[at_])) ++at_;
    return content_.substr(mark_, at_ - mark_);
  }

  /// Consumes the next word if it is this keyword, given in lower case.
  bool accept(std::string_view keyword) {
    Cursor ahead = *this;
    if (ahead.at_end() || lower_case(ahead.content_.substr(ahead.at_, keyword.size())) != keyword ||
        ahead.word().size() != keyword.size())
      return false;
    *this = ahead;
    return true;
  }

  void expect(std::string_view keyword) {
    if (!accept(lower_case(keyword)))
      fail("expected ", keyword, " but found ", excerpt(word()), "; a count above may be wrong");
  }

  /// The rest of the line.
  std::string_view line() {
    mark_ = at_;
    while (at_ < content_.size() && content_[at_] != '\n' && content_[at_] != '\r') ++at_;
    const std::string_view rest = content_.substr(mark_, at_ - mark_);
    if (content_.substr(at_).starts_with("\r\n")) ++at_;
    if (at_ < content_.size()) ++at_;
    return trimmed(rest);
  }

  void skip_past(std::string_view marker) {
    const std::size_t found = content_.find(marker, at_);
    require(found != std::string_view::npos, excerpt(marker), " is missing");
    at_ = found + marker.size();
  }

  std::string_view bytes(std::size_t size) {
    mark_ = at_;
    require(size <= left(), "the data end too early");
    at_ += size;
    return content_.substr(mark_, size);
  }

  static double parse(std::string_view digits) {
    const std::optional<double> value = parse_decimal(digits);
    if (!value) {
      fail("expected a number but found ", excerpt(digits),
           digits.find(',') != std::string_view::npos
               ? "; numbers take a decimal point, and spaces between them"
               : "");
    }
    return *value;
  }

  static std::int64_t whole(double value) {
    require(std::abs(value) <= 0x1p53 && value == std::floor(value),
            "expected a whole number but found ", value);
    return static_cast<std::int64_t>(value);
  }

  static int small(double value) {
    require(std::abs(value) <= 2147483647, "the number ", value, " is too large here");
    return static_cast<int>(whole(value));
  }

  double text_number() { return parse(word()); }
  double number(NumberType type = float64) {
    return binary ? type.decode(bytes(type.bytes), swap) : text_number();
  }
  int integer() { return small(number(int32)); }

  /// Checks that the rest of the file can hold so many items of some numbers each.
  int checked_count(double value, double numbers_each) const {
    require(value >= 0 && value * numbers_each <= static_cast<double>(left()), "the count ", value,
            " is more than the file can hold");
    return small(value);
  }

 private:
  std::string_view content_;
  std::size_t at_ = 0;
  std::size_t mark_ = 0;
};

/// Runs a parser, and adds the cursor's place to its errors.
template <class Parse>
void with_place(const Cursor& cursor, const Parse& parse) {
  try {
    parse();
  } catch (const Error& error) {
    fail(cursor.place(), ": ", error.what());
  }
}

}  // namespace vhi::detail
