#include <functional>

#include "support/testing.hpp"

namespace contact_members {

static_assert(std::same_as<decltype(Contact::obstacle), Field> &&
              std::same_as<decltype(Contact::wear), Field> &&
              std::same_as<decltype(Cohesive::stiffness), Field>);

double floor_below(const Point& x) {
  return x.y() + 0.1;
}

double force_of(const Contact& contact) {
  Elasticity block(P1(triangle_mesh({2, 2})), {.young = 10});
  block.fix("top", {0, -0.3});
  block.contact("bottom", contact);
  return solved(block).contact_force().y();
}

TEST_CASE("an obstacle is given and read as a field", "[contact][quick]") {
  const Field field = floor_below;
  std::vector<Contact> contacts{
      {.obstacle = floor_below},
      {.obstacle = [](const Point& x, double t) { return x.y() + t / 10; }},
      {.obstacle = field},
      {},
      {}};
  contacts[3].obstacle = field;
  Field& reference = contacts[4].obstacle;
  reference = field;
  for (Contact& contact : contacts) {
    CHECK_THAT(force_of(contact), near(2, 1e-8));
    const Field copy = contact.obstacle;
    const Field direct(std::as_const(contact).obstacle);
    Field assigned;
    assigned = contact.obstacle;
    const std::function<double(const Point&)> function = contact.obstacle;
    const Point x(0, 0.4, 0);
    for (const double value : {copy(x), direct(x), assigned(x), function(x), contact.obstacle(x)})
      CHECK_THAT(value, near(0.5, 1e-15));
  }
}

TEST_CASE("wear that is not given stays so in a copy", "[contact][quick]") {
  Contact contact{.gap = 0.1, .wear = 0.01};
  CHECK((contact.wear && contact.wear.is_constant()));
  contact.wear = {};
  const Field copy = contact.wear;
  CHECK(!copy);
  contact.obstacle = contact.wear;
  contact.cohesive.stiffness = Field();
  CHECK(!contact.obstacle);
  CHECK_THAT(force_of(contact), near(2, 1e-8));
}

}  // namespace contact_members
