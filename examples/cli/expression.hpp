#pragma once

#include <muParser.h>

#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <utility>
#include <vhi/core/field.hpp>
#include <vhi/io/write_file.hpp>

namespace cli {

/// An error that already names its place in the case file.
struct PlacedError : vhi::Error {
  using vhi::Error::Error;
};

/// A formula in x, y, z and the load time t. Copies share one parser.
class Expression {
 public:
  /// `place` begins every message.
  Expression(const std::string& formula, std::string place) : state_(std::make_shared<State>()) {
    state_->place = std::move(place) + ": \"" + formula.substr(0, 200) + "\" ";
    // The parser would take "x = 0" as an assignment, and "1,5" as two results.
    for (std::size_t i = formula.find('='); i != std::string::npos; i = formula.find('=', i + 2)) {
      const bool compares =
          formula[i + 1] == '=' ||
          (i > 0 && std::string_view("<>!").find(formula[i - 1]) != std::string_view::npos);
      if (!compares) fail("has a single =; a comparison is written ==");
    }
    mu::Parser& parser = state_->parser;
    try {
      for (int a = 0; a < 3; ++a) parser.DefineVar(std::string(1, "xyz"[a]), &state_->x[a]);
      parser.DefineVar("t", &state_->t);
      parser.DefineConst("pi", std::numbers::pi);
      parser.SetExpr(formula);
      parser.Eval();
      if (parser.GetNumResults() != 1)
        fail("has a comma between values; numbers take a decimal point");
      state_->constant = parser.GetUsedVar().empty();
      state_->timed = parser.GetUsedVar().contains("t");
    } catch (const mu::ParserError& error) {
      fail("is not an expression in x, y, z and t: " + error.GetMsg());
    }
  }

  bool is_constant() const { return state_->constant; }
  bool depends_on_time() const { return state_->timed; }

  double operator()(const vhi::Point& x, double t) const {
    state_->x = x;
    state_->t = t;
    const double value = state_->parser.Eval();
    if (std::isfinite(value)) return value;
    const std::string point = vhi::format_number(x.x()) + ", " + vhi::format_number(x.y()) + ", " +
                              vhi::format_number(x.z());
    fail(std::string(std::isnan(value) ? "is NaN" : "is infinite") +
         (is_constant() ? "" : " at (" + point + "), t = " + vhi::format_number(t)));
  }

 private:
  struct State {
    mu::Parser parser;
    vhi::Point x = vhi::Point::Zero();
    double t = 1;
    bool constant = false;
    bool timed = false;
    std::string place;
  };

  [[noreturn]] void fail(const std::string& cause) const {
    throw PlacedError(state_->place + cause);
  }

  std::shared_ptr<State> state_;
};

}  // namespace cli
