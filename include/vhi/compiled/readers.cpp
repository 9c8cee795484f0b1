// A part of vhi::compiled.

#include "vhi/io/detail/read_mesh_impl.hpp"
