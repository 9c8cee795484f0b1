// A part of vhi::compiled.

#include "vhi/contact/detail/counterpart_impl.hpp"
#include "vhi/contact/detail/history_methods_impl.hpp"
#include "vhi/contact/detail/obstacle_methods_impl.hpp"
