#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include "vhi/core/error.hpp"
#include "vhi/core/types.hpp"

namespace vhi::detail {

/// A word or a number in a message. Numbers are written the same in every locale.
class Piece {
 public:
  Piece(const char* words) : words_(words) {}
  Piece(std::string_view words) : words_(words) {}
  Piece(const std::string& words) : words_(words) {}
  Piece(double number) : kind_(Kind::real), number_(number) {}
  template <std::integral Integer>
  Piece(Integer number) : kind_(Kind::integer), number_(static_cast<double>(number)) {}

  void append_to(std::string& out) const {
    std::array<char, 32> digits{};
    char* const first = digits.data();
    if (kind_ == Kind::words) {
      out += words_;
    } else {
      out.append(first, std::to_chars(first, first + digits.size(), number_,
                                      std::chars_format::general, kind_ == Kind::real ? 6 : 16)
                            .ptr);
    }
  }

 private:
  enum class Kind : std::uint8_t { words, real, integer };
  Kind kind_ = Kind::words;
  std::string_view words_;
  double number_ = 0;
};

[[gnu::noinline]] inline std::string join(std::initializer_list<Piece> pieces) {
  std::string out;
  for (const Piece& piece : pieces) piece.append_to(out);
  return out;
}

[[noreturn, gnu::noinline, gnu::cold]] inline void raise(std::initializer_list<Piece> pieces) {
  throw Error(join(pieces));
}

template <class... Parts>
std::string text(const Parts&... parts) {
  return join({Piece(parts)...});
}

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  raise({Piece(parts)...});
}

/// Checks a precondition. The message is put together only on failure.
template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) raise({Piece(parts)...});
}

inline std::string describe(const Point& x) {
  return x.z() == 0 ? text("(", x.x(), ", ", x.y(), ")")
                    : text("(", x.x(), ", ", x.y(), ", ", x.z(), ")");
}

}  // namespace vhi::detail
