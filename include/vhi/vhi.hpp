#pragma once

/// \mainpage
///
/// `vhi` solves variational-hemivariational inequalities: the nonsmooth, non-convex problems of
/// contact mechanics. `<vhi/vhi.hpp>` has all but vhi::read_mesh, vhi::parse_mesh, vhi::read_text
/// and vhi::petsc, which have headers of their own.
///
/// | For | Start with |
/// | --- | --- |
/// | A mesh | vhi::Mesh, vhi::triangle_mesh, vhi::read_mesh, vhi::Selection |
/// | A space on it | vhi::Lagrange, vhi::P1, vhi::Vem |
/// | A body in contact | vhi::Elasticity, vhi::Material, vhi::Contact |
/// | A scalar problem | vhi::Diffusion |
/// | A law | vhi::piecewise_linear, vhi::coulomb, vhi::custom_law |
/// | Results | vhi::Solution, vhi::Probe, vhi::write_vtu |
/// | Load steps and time | vhi::Steps, or without a mesh vhi::Evolution |
/// | Adaptive meshes | vhi::solve_adaptively |
/// | Your own matrix or operator | vhi::Problem, vhi::solve, vhi::Solver |
/// | MPI | vhi::petsc::Problem |
///
/// Bad input throws a vhi::Error, and non-convergence is a vhi::Status. Units are yours, as long as
/// they are consistent. "The paper" is arXiv 2503.05138, and the manual is in the folder `docs`.
///
/// \include quick_start.cpp

/// \namespace vhi
/// The whole library. Its inner namespace `detail` may change in any release.

#include "vhi/analysis/adapt.hpp"
#include "vhi/analysis/estimate.hpp"
#include "vhi/analysis/norms.hpp"
#include "vhi/analysis/uniqueness.hpp"
#include "vhi/contact/contact.hpp"
#include "vhi/figures/contact_figures.hpp"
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
