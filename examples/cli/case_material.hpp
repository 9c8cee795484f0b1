#pragma once

#include <string>
#include <vector>
#include <vhi/vhi.hpp>

#include "cli/entry.hpp"

namespace cli {

/// [material], or a [[region]], which takes from that what it does not give itself.
class MaterialFields {
 public:
  MaterialFields(const Entry& own, const Entry& base, vhi::Plane plane) : plane_(plane) {
    const auto entry = [&](const char* key) { return (own[key] ? own : base)[key]; };
    young_ = entry("young").field_of_position();
    poisson_ = entry("poisson").field_of_position();
    density_ = optional_field(entry("density"));
    retardation_ = optional_field(entry("retardation"));
    if (const Entry terms = entry("relaxation")) relaxation_ = read_relaxation(terms);
  }

  vhi::Material operator()(const vhi::Point& x) const {
    return {.young = young_(x),
            .poisson = poisson_(x),
            .plane = plane_,
            .density = density_(x),
            .retardation = retardation_(x),
            .relaxation = relaxation_};
  }

  bool is_constant() const {
    return young_.is_constant() && poisson_.is_constant() && density_.is_constant() &&
           retardation_.is_constant();
  }

 private:
  static vhi::Field optional_field(const Entry& entry) {
    return entry ? entry.not_negative(entry.field_of_position()) : vhi::Field(0.0);
  }

  static std::vector<vhi::Relaxation> read_relaxation(const Entry& entry) {
    constexpr int most_terms = 32;
    std::vector<vhi::Relaxation> terms;
    double shares = 0;
    for (const Entry& item : entry.items()) {
      if (!item.is_array())
        entry.fail("must be a list of [share, time] pairs, such as [[0.3, 2.0]]");
      const vhi::Relaxation& term =
          terms.emplace_back(vhi::Relaxation{item.items(2)[0].number(), item.items(2)[1].number()});
      if (term.share < 0) item.fail("a share must not be negative");
      if (!(term.time > 0)) item.fail("a time must be positive");
      if (std::ssize(terms) > most_terms)
        entry.fail("may have " + std::to_string(most_terms) + " terms");
      shares += term.share;
    }
    if (shares >= 1)
      entry.fail("the shares must sum to less than 1; they sum to " + vhi::format_number(shares));
    return terms;
  }

  vhi::Field young_;
  vhi::Field poisson_;
  vhi::Plane plane_;
  vhi::Field density_;
  vhi::Field retardation_;
  std::vector<vhi::Relaxation> relaxation_;
};

}  // namespace cli
