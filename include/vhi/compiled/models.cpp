// A part of vhi::compiled.

#include "vhi/analysis/detail/adapt_impl.hpp"
#include "vhi/analysis/detail/estimate_impl.hpp"
#include "vhi/analysis/detail/norms_impl.hpp"
#include "vhi/analysis/detail/uniqueness_impl.hpp"
#include "vhi/contact/detail/obstacles_impl.hpp"
#include "vhi/models/detail/diffusion_impl.hpp"
#include "vhi/models/detail/elasticity_impl.hpp"
#include "vhi/models/detail/material_impl.hpp"
#include "vhi/models/detail/model_impl.hpp"
#include "vhi/models/detail/solution_impl.hpp"
