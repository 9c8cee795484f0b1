#pragma once

// `Contact`, its obstacles and its results, with what a contact problem is made of.

#include "vhi/contact/contact.hpp"
#include "vhi/core/problem.hpp"
#include "vhi/core/result.hpp"
#include "vhi/models/law_field.hpp"
#include "vhi/spaces/space.hpp"
