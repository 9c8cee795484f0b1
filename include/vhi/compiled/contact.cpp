// A part of vhi::compiled.

#include "vhi/contact/detail/counterpart_impl.hpp"
