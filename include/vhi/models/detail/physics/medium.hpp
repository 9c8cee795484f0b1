#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "vhi/models/detail/physics/cell_field.hpp"
#include "vhi/models/detail/physics/cell_matrices.hpp"
#include "vhi/models/detail/physics/cell_response.hpp"
#include "vhi/models/detail/physics/constitutive.hpp"
#include "vhi/models/detail/physics/rheology.hpp"
#include "vhi/spaces/detail/assembly.hpp"
#include "vhi/spaces/detail/rigid_cell.hpp"

namespace vhi {
class Solution;
struct ContactPoint;
}  // namespace vhi

namespace vhi::detail {

/// ∇v : C ∇v.
inline double energy_density(const Form& form, int dimension, const Tensor& gradient) {
  std::array<double, 9> g{};
  int size = 0;
  for (int a = 0; a < form.components; ++a) {
    for (int k = 0; k < dimension; ++k) g[size++] = gradient(a, k);
  }
  double sum = 0;
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i < size; ++i) sum += g[i] * form.tensor(i, j) * g[j];
  }
  return sum;
}

/// A solution on one cell, with its gradient and its flux at the centre.
struct CellState {
  CellField u;
  Tensor gradient;
  Tensor flux;
};

class Medium;
class Step;
struct LowerOrder;
struct PointOrigin;
struct Warning;

/// What a space needs unless it is linear on simplices. Only a program that gives a model another
/// space than `P1` compiles what these point to.
struct GeneralCells {
  std::shared_ptr<const LowerOrder> (*lower_order)(const AnySpace&, const std::vector<char>& fixed);
  void (*correct_pressures)(const Step&, const std::vector<PointOrigin>&,
                            std::vector<ContactPoint>&);
  Warning (*locking_warning)(const Medium&, const Solution&, bool bends, double noise);
  Warning (*projection_warning)(const Medium&, const Region&, const Vector& u);
};

/// A space with the physics that fills it.
class Medium {
 public:
  Medium(std::shared_ptr<const AnySpace> filled, int per_node)
      : space(std::move(filled)), components(per_node) {}
  Medium(const Medium&) = default;
  Medium& operator=(const Medium&) = delete;
  virtual ~Medium() = default;

  virtual std::shared_ptr<Medium> copy() const = 0;
  virtual bool linear() const = 0;
  virtual bool symmetric() const = 0;
  /// At zero gradient. Valid until the thread's next call.
  virtual const Form& form(int cell) const = 0;
  /// The same as an `Element` takes it: on 3 × 3 gradients if the space is revolved.
  virtual const Form& element_form(int cell) const { return form(cell); }
  /// That at another gradient.
  virtual Form form_at(int cell, const Tensor& /*gradient*/) const { return element_form(cell); }
  /// The stress, or in its first row the flux, for a gradient.
  virtual Tensor flux(int cell, const Tensor& gradient) const = 0;
  /// The constant of strong monotonicity, where the form does not tell it.
  virtual std::optional<double> stated_monotonicity(int /*cell*/) const { return std::nullopt; }

  /// Cells of one region have one material, within which the stress is continuous.
  virtual int region(int /*cell*/) const { return 0; }

  virtual const Rheology& rheology(int /*cell*/) const {
    static const Rheology none;
    return none;
  }

  const Mesh& mesh() const { return space->mesh(); }
  int size() const { return space->size() * components; }

  Polynomial polynomial(int cell, const Vector& u) const {
    thread_local std::vector<Point> values;
    gather(space->cell_nodes(cell), components, u, values);
    return space->polynomial(cell, form(cell), values);
  }

  /// With `creep`, the displacement that would have the cell's stress in an elastic material.
  CellField field(int cell, const Vector& u, const Creep* creep = nullptr) const {
    thread_local std::vector<Point> values;
    if (creep != nullptr) {
      gather_strained(cell, u, *creep, values);
    } else {
      gather(space->cell_nodes(cell), components, u, values);
    }
    return {*space, cell, form(cell), element_form(cell), values};
  }

  CellState state(int cell, const Vector& u, const Creep* creep = nullptr) const {
    CellState at{field(cell, u, creep), {}, {}};
    at.gradient = at.u.gradient(at.u.centre());
    at.flux = flux(cell, at.gradient);
    return at;
  }

  /// Visits all cells, in parallel unless a user's material is involved.
  void for_states(const Vector& u, FunctionRef<void(int cell, const CellState&)> visit,
                  const Creep* creep = nullptr) const {
    const int cells = mesh().cell_count();
    for_chunks(cells, linear() ? chunk_count(cells) : 1, [&](Chunk chunk) {
      for (int c = chunk.begin; c < chunk.end; ++c) visit(c, state(c, u, creep));
    });
  }

  /// At zero gradient, with nothing prescribed.
  BlockMatrix stiffness() const {
    const auto fill = [&](int cell, std::span<double> matrix) {
      cell_stiffness(*space, cell, element_form(cell), matrix);
    };
    return assemble(*space, components, fill, true);
  }

  /// The same cell by cell.
  CellMatrices cell_matrices() const {
    const auto fill = [&](int cell, std::span<double> matrix) {
      cell_stiffness(*space, cell, element_form(cell), matrix);
    };
    return {space, components, fill, true};
  }

  /// forces += the cell's part of A(u), with nothing prescribed. It has no error from the cell's
  /// rigid motion. `remainder` is as in `Result`. Returns the work of that part on u.
  double add_internal_forces(int cell, const Vector& u, Vector& forces,
                             const Vector& remainder = {}) const {
    const RigidCell rigid(*space, cell, components);
    std::vector<double> strained;
    rigid.deformation(u, strained);
    if (remainder.size() > 0) {
      std::vector<double> finer;
      rigid.deformation(remainder, finer);
      for (int i = 0; i < count(finer); ++i) strained[i] += finer[i];
    }
    std::vector<double> own;
    if (linear()) {
      std::vector<double> matrix(strained.size() * strained.size());
      cell_stiffness(*space, cell, element_form(cell), matrix);
      multiply_cell(matrix, strained, own);
    } else {
      std::vector<Point> values(strained.size() / components, Point::Zero());
      for (int i = 0; i < count(strained); ++i)
        values[i / components][i % components] = strained[i];
      own = nonlinear_forces(cell, values);
    }
    const double work = std::inner_product(own.begin(), own.end(), strained.begin(), 0.0);
    rigid.add_balanced(own, forces);
    return work;
  }

  /// The derivative of those forces.
  void fill_tangent(int cell, const Vector& u, std::span<double> matrix) const {
    const CellResponse response(*space, cell, element_form(cell));
    const std::vector<Tensor> gradients = response.element.gradients(values_in(cell, u), false);
    Form tangent;
    response.fill_matrix(
        [&](int point) -> const Form& { return tangent = form_at(cell, gradients[point]); },
        matrix);
  }

  std::vector<Point> values_in(int cell, const Vector& u) const {
    std::vector<Point> values;
    gather(space->cell_nodes(cell), components, u, values);
    return values;
  }

  std::shared_ptr<const AnySpace> space;
  int components;
  const GeneralCells* general_cells = nullptr;  ///< Null for `P1`.

 private:
  /// With a remainder, the cell's rigid motion is left out, or it would swallow that.
  void gather_strained(int cell, const Vector& u, const Creep& creep,
                       std::vector<Point>& values) const {
    const auto nodes = space->cell_nodes(cell);
    std::optional<RigidCell> rigid;
    if (creep.remainder.size() > 0) rigid.emplace(*space, cell, components);
    std::vector<double> strained;
    values.assign(nodes.size(), Point::Zero());
    const auto add = [&](double factor, const Vector& v) {
      if (factor == 0) return;
      if (rigid) rigid->deformation(v, strained);
      for (int e = 0; e < count(nodes) * components; ++e)
        values[e / components][e % components] +=
            factor * (rigid ? strained[e] : v[nodes[e / components] * components + e % components]);
    };
    add(1, u);
    if (rigid) add(1, creep.remainder);
    if (creep.rate.size() > 0) add(rheology(cell).retardation, creep.rate);
    for (int j = 0; j < count(creep.times); ++j)
      add(-rheology(cell).share(creep.times[j]), creep.delayed[j]);
  }

  std::vector<double> nonlinear_forces(int cell, std::span<const Point> values) const {
    const CellResponse response(*space, cell, element_form(cell));
    const std::vector<Tensor> gradients = response.element.gradients(values, false);
    std::vector<double> forces = response.stabilising_forces(values);
    for (int q = 0; q < count(gradients); ++q)
      response.element.add_forces(q, flux(cell, gradients[q]), forces.data());
    return forces;
  }
};

}  // namespace vhi::detail
