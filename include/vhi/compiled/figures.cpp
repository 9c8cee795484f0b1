// A part of vhi::compiled.

#include "vhi/figures/detail/contact_figures_impl.hpp"
#include "vhi/io/detail/mesh_figure_impl.hpp"
#include "vhi/io/detail/plot_impl.hpp"
