#pragma once

// `Varying`, `Friction` and `Quadrature`.

#include "vhi/contact/conditions.hpp"
#include "vhi/laws/varying.hpp"
