#pragma once

// `Varying`, `Friction` and `Quadrature`.

#include "vhi/contact/contact.hpp"
#include "vhi/laws/varying.hpp"
