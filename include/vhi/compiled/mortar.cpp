// A part of vhi::compiled.

#include "vhi/models/detail/counterpart_impl.hpp"
