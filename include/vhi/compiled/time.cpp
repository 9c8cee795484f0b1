// A part of vhi::compiled.

#include "vhi/time/detail/evolution_impl.hpp"
