#pragma once

// `Contact`, its obstacles and its results.

#include "vhi/contact/conditions.hpp"

#ifndef VHI_COMPILED
#include "vhi/contact/detail/counterpart_impl.hpp"
#endif
