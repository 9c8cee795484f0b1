#pragma once

#include <array>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/laws/detail/graph.hpp"
#include "vhi/laws/friction.hpp"

namespace vhi::detail {

/// h j(z/h), for a law that is known by its proximal map alone.
class StretchedLaw final : public LawModel {
 public:
  StretchedLaw(Law law, double span) : law_(std::move(law)), span_(span) {
    softening = model_of(law_).softening;
    softening.slope /= span;
    thread_safe = model_of(law_).thread_safe;
  }

  LawResponse respond(const LawQuery& query) const override {
    LawQuery of_rate = query;
    of_rate.z = rate(query.size, query.z.data());
    of_rate.remainder = rate(query.size, query.remainder.data());
    of_rate.step /= span_;
    LawResponse out = model_of(law_).respond(of_rate);
    for (int a = 0; a < query.size; ++a) {
      out.point[a] *= span_;
      out.defect[a] *= span_;
    }
    return out;
  }

  bool accepts(int size) const override { return model_of(law_).accepts(size); }
  double value(int size, const double* z, double slack) const override {
    return span_ * model_of(law_).value(size, rate(size, z).data(), slack / span_);
  }

 private:
  std::array<double, 3> rate(int size, const double* z) const {
    std::array<double, 3> v{};
    for (int a = 0; a < size; ++a) v[a] = z[a] / span_;
    return v;
  }

  Law law_;
  double span_;
};

inline Term stretched(const Term& term, double h) {
  Term out = term;
  out.value = [h, f = term.value](double z) { return h * f(z / h); };
  out.derivative = [h, f = term.derivative](double z) { return f(z / h); };
  if (term.second_derivative)
    out.second_derivative = [h, f = term.second_derivative](double z) { return f(z / h) / h; };
  if (term.prox) out.prox = [h, f = term.prox](double y, double t) { return h * f(y / h, t / h); };
  for (double& kink : out.kinks) kink *= h;
  for (double& end : out.given) end *= h;
  out.softening.slope /= h;
  return out;
}

/// Turns laws j of a rate into laws h j(z/h) of the displacement z that the rate makes in the time
/// h. Their forces are the same, and the solvers see sites like any other.
class RateLaws {
 public:
  explicit RateLaws(double span) : span_(span) {}

  /// Neighbouring sites that share a law still do.
  const Law& operator()(const Law& law) {
    if (!last_ || &model_of(last_->first) != &model_of(law)) last_.emplace(law, make(law));
    return last_->second;
  }

 private:
  Law make(const Law& law) const {
    const auto* graph = dynamic_cast<const Graph*>(model_of(law).profile());
    if (graph == nullptr) return Access::make<Law>(share<const StretchedLaw>(law, span_));
    std::vector<Term> terms;
    for (const Term& term : graph->terms()) terms.push_back(stretched(term, span_));
    const auto profile =
        Access::make<ScalarLaw>(std::move(terms), span_ * graph->lower(), span_ * graph->upper());
    return graph == &model_of(law) ? Law(profile) : radial(profile);
  }

  double span_;
  std::optional<std::pair<Law, Law>> last_;
};

}  // namespace vhi::detail
