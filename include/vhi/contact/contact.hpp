#pragma once

// `Contact`, its obstacles and its results, with the methods that its members ask for.

#include "vhi/contact/conditions.hpp"

#ifndef VHI_COMPILED
#include "vhi/contact/detail/counterpart_impl.hpp"
#include "vhi/contact/detail/history_methods_impl.hpp"
#include "vhi/contact/detail/obstacle_methods_impl.hpp"
#endif
