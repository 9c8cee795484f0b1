#pragma once

// The whole library, but for the parts that need more than Eigen: <vhi/io/read_mesh.hpp> and
// <vhi/petsc/problem.hpp>.

#include "vhi/analysis/adapt.hpp"
#include "vhi/analysis/estimate.hpp"
#include "vhi/analysis/norms.hpp"
#include "vhi/analysis/uniqueness.hpp"
#include "vhi/contact/contact.hpp"
#include "vhi/io/mesh_figure.hpp"
#include "vhi/io/plot.hpp"
#include "vhi/io/write_vtu.hpp"
#include "vhi/laws/friction.hpp"
#include "vhi/laws/piecewise_linear.hpp"
#include "vhi/laws/vector_law.hpp"
#include "vhi/mesh/generators.hpp"
#include "vhi/mesh/join.hpp"
#include "vhi/mesh/refine.hpp"
#include "vhi/mesh/voronoi.hpp"
#include "vhi/models/diffusion.hpp"
#include "vhi/models/elasticity.hpp"
#include "vhi/solvers/solve.hpp"
#include "vhi/spaces/lagrange.hpp"
#include "vhi/spaces/p1.hpp"
#include "vhi/spaces/vem.hpp"
#include "vhi/time/evolution.hpp"
