#pragma once

#include <muParser.h>

#include <cmath>
#include <functional>
#include <memory>
#include <numbers>
#include <string>
#include <utility>
#include <vhi/core/field.hpp>
#include <vhi/io/write_file.hpp>

#include "cli/formula.hpp"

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
    if (const std::string trap = find_trap(formula); !trap.empty()) fail(trap);
    mu::Parser& parser = state_->parser;
    try {
      for (int a = 0; a < 3; ++a) parser.DefineVar(std::string(1, "xyz"[a]), &state_->x[a]);
      parser.DefineVar("t", &state_->t);
      parser.DefineConst("pi", std::numbers::pi);
      parser.DefineFun("min", extreme<std::less<>>);
      parser.DefineFun("max", extreme<std::greater<>>);
      parser.DefineFun("sign", sign);
      // The optimiser truncates the constant operands of && and || to integers.
      parser.EnableOptimizer(formula.find_first_of("&|") == std::string::npos);
      parser.SetExpr(tightened(formula));
      parser.Eval();
      if (parser.GetNumResults() != 1)
        fail("has a comma between values; numbers take a decimal point");
      state_->constant = parser.GetUsedVar().empty();
      state_->timed = parser.GetUsedVar().contains("t");
      state_->placed = parser.GetUsedVar().size() > (state_->timed ? 1U : 0U);
    } catch (const mu::ParserError& error) {
      fail("is not an expression in x, y, z and t: " + error.GetMsg());
    }
  }

  bool is_constant() const { return state_->constant; }
  bool depends_on_time() const { return state_->timed; }
  bool depends_on_position() const { return state_->placed; }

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
    bool placed = false;
    std::string place;
  };

  /// The parser's own min, max and sign hide a NaN.
  template <class Before>
  static double extreme(const double* values, int size) {
    if (size < 1) throw mu::ParserError("min and max need an argument");
    double best = values[0];
    for (int k = 1; k < size; ++k) {
      if (Before{}(values[k], best) || std::isnan(values[k])) best = values[k];
    }
    return best;
  }
  static double sign(double value) { return value > 0 ? 1 : value < 0 ? -1 : value; }

  [[noreturn]] void fail(const std::string& cause) const {
    throw PlacedError(state_->place + cause);
  }

  std::shared_ptr<State> state_;
};

}  // namespace cli
