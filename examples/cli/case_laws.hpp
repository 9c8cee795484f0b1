#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>
#include <vhi/models/contact.hpp>

#include "cli/entry.hpp"

namespace cli {

/// A law whose parameters are fields. It is made just once if they are all constant.
template <class Law, class Make>
vhi::Varying<Law> varying(const Entry& entry, const std::vector<Entry>& parameters,
                          const Make& make) {
  std::vector<vhi::Field> fields(parameters.size());
  std::ranges::transform(parameters, fields.begin(), &Entry::field);
  const auto law_at = [=](const vhi::Point& x, double t) {
    std::vector<double> values(fields.size());
    std::ranges::transform(fields, values.begin(),
                           [&](const vhi::Field& field) { return field(x, t); });
    return entry.blame([&]() -> Law { return make(values); });
  };
  if (std::ranges::all_of(fields, &vhi::Field::is_constant)) return law_at(vhi::Point::Zero(), 1);
  return law_at;
}

inline vhi::Varying<vhi::ScalarLaw> read_compliance(const Entry& entry) {
  std::vector<Entry> numbers;
  for (const Entry& point : entry.items())
    std::ranges::copy(point.items(2), std::back_inserter(numbers));
  return varying<vhi::ScalarLaw>(entry, numbers, [](const std::vector<double>& values) {
    std::vector<std::array<double, 2>> points(values.size() / 2);
    for (std::size_t k = 0; k < points.size(); ++k) points[k] = {values[2 * k], values[2 * k + 1]};
    return vhi::piecewise_linear(points);
  });
}

inline vhi::Varying<vhi::Friction> read_friction(const Entry& entry) {
  if (!entry["law"]) entry["law"].fail("is missing; the choices are tresca, weakening, coulomb");
  const std::string law = entry["law"].choice({"tresca", "weakening", "coulomb"});
  std::vector<std::string> keys{"static", "kinetic", "decay"};
  if (law == "tresca") keys = {"bound"};
  if (law == "coulomb" && (entry["coefficient"] || !entry["static"])) keys = {"coefficient"};
  std::vector<Entry> parameters;
  parameters.reserve(keys.size());
  for (const std::string& key : keys) parameters.push_back(entry[key]);
  keys.insert(keys.begin(), "law");
  keys.emplace_back("velocity");
  entry.allow(keys);
  const auto make = [law](const std::vector<double>& p) -> vhi::Friction {
    if (law == "coulomb")
      return p.size() == 1 ? vhi::coulomb(p[0]) : vhi::coulomb(p[0], p[1], p[2]);
    return p.size() == 1 ? vhi::tresca(p[0]) : vhi::slip_weakening(p[0], p[1], p[2]);
  };
  const bool rate = entry["velocity"].flag();
  return varying<vhi::Friction>(entry, parameters, [make, rate](const std::vector<double>& p) {
    return rate ? vhi::on_velocity(make(p)) : make(p);
  });
}

inline vhi::Cohesive read_cohesive(const Entry& entry) {
  entry.allow({"stiffness", "strength", "toughness", "shear_strength", "shear_toughness"});
  const auto constant = [&](const char* key) {
    return entry[key].not_negative(entry[key].field_of_position());
  };
  vhi::Cohesive law{constant("stiffness"), constant("strength"), constant("toughness")};
  if (entry["shear_strength"]) law.shear_strength = constant("shear_strength");
  if (entry["shear_toughness"]) law.shear_toughness = constant("shear_toughness");
  return law;
}

inline vhi::Turn read_turn(const Entry& entry, int dimension) {
  entry.allow({"angle", "about", "axis"});
  vhi::Turn turn{entry["angle"].field_of_time(), entry["about"].point(dimension)};
  if (dimension == 3) turn.axis = entry["axis"].point(3);
  if (dimension == 2 && entry["axis"]) entry["axis"].fail("has a meaning only in 3D");
  return turn;
}

inline vhi::Contact read_contact(const Entry& entry, int dimension) {
  vhi::Contact contact{.bilateral = entry["bilateral"].flag(), .tied = entry["tied"].flag()};
  if (entry["clearance"]) contact.clearance = entry["clearance"].field();
  if (entry["obstacle"]) contact.obstacle = entry["obstacle"].field();
  if (entry["gap"]) contact.gap = entry["gap"].field();
  if (entry["compliance"]) contact.compliance = read_compliance(entry["compliance"]);
  if (entry["friction"]) contact.friction = read_friction(entry["friction"]);
  if (entry["quadrature"].choice({"nodal", "gauss"}) == "gauss")
    contact.quadrature = vhi::Quadrature::gauss;
  if (entry["cohesive"]) contact.cohesive = read_cohesive(entry["cohesive"]);
  if (entry["wear"]) contact.wear = entry["wear"].not_negative(entry["wear"].field());
  if (entry["name"]) contact.name = entry["name"].text();
  if (entry["corner_angle"]) contact.corner_angle = entry["corner_angle"].number();
  if (entry["turn"]) contact.turn = read_turn(entry["turn"], dimension);
  if (entry["move"]) {
    std::vector<vhi::Field> components;
    for (const Entry& item : entry["move"].items(dimension))
      components.push_back(item.field_of_time());
    contact.move = vhi::VectorField(std::move(components));
  }
  return contact;
}

}  // namespace cli
