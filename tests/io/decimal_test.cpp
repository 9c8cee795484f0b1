#include <vhi/io/detail/decimal.hpp>

#include "support/testing.hpp"

TEST_CASE("numbers are read exactly with and without from_chars", "[io][quick]") {
  Random random(8);
  for (const auto parse : {detail::parse_decimal, detail::parse_decimal_portably}) {
    for (int trial = 0; trial < 300; ++trial) {
      const double value = random.uniform(-1, 1) * random.log_uniform(1e-300, 1e300);
      CHECK(parse(format_number(value)) == value);
    }
    CHECK(parse(".5") == 0.5);
    CHECK(parse("-12.") == -12.0);
    CHECK(parse("0.25E+2") == 25.0);
    CHECK(parse("4.9e-324") == 4.9e-324);
    CHECK(parse("1e-999") == 0.0);
    CHECK(parse("-inf") == -infinity);
    for (const char* bad : {"", "-", ".", "1,5", "1.2.3", "1e", "1e+", "e5", "0x10", " 1", "1 ",
                            "1e999", "--1", "none"}) {
      CAPTURE(bad);
      CHECK(!parse(bad).has_value());
    }
  }
}
