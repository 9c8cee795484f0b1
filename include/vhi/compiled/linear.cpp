// A part of vhi::compiled.

#include "vhi/linear/detail/choice_impl.hpp"
