#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/models/detail/physics/mass_shift.hpp"
#include "vhi/models/detail/physics/time_dependence.hpp"
#include "vhi/models/steps.hpp"
#include "vhi/spaces/detail/mass.hpp"
#include "vhi/spaces/detail/vem_element.hpp"
#include "vhi/time/detail/motion.hpp"

namespace vhi::detail {

/// A model's matrices and initial values for one run of steps. Nothing in them is prescribed.
class TimeModel {
 public:
  TimeModel(const ModelData& model, const Steps& steps)
      : dependence(model), model_(model), medium_(*model.medium), dynamic_(steps.dynamic) {
    check();
    if (dynamic_) assemble_mass();
    if (dependence.capacity)
      matrices.damping =
          shared(MassAssembler(model.space(), model.capacity, "the capacity").matrix(1));
    if (dependence.retardation)
      matrices.damping = weighted([](const Rheology& own) { return own.retardation; });
    times = relaxation_times();
    for (const double time : times)
      matrices.relaxing.push_back(
          {weighted([time](const Rheology& own) { return own.share(time); }), time});
    matrices.symmetric = medium_.symmetric();
    matrices.least_retardation = infinity;
    for (int cell = 0; cell < model.mesh().cell_count(); ++cell)
      matrices.least_retardation =
          std::min(matrices.least_retardation, medium_.rheology(cell).retardation);
    if (steps.tolerance > 0) stiffness = weighted([](const Rheology& /*own*/) { return 1.0; });
  }

  bool timed() const { return dynamic_ || dependence.cause() != nullptr; }

  Vector applied(double time) const {
    if (!shift_) return applied_forces(medium_, model_.loads, model_.laws, time);
    std::array<std::vector<Load>, 2> loads;  // on the surface, and in the volume
    for (const Load& load : model_.loads) loads[load.cells.size() > 0 ? 1 : 0].push_back(load);
    return combination(
        1, applied_forces(medium_, loads[0], model_.laws, time), 1,
        shift_->spread(applied_forces(medium_, loads[1], model_.laws, time), medium_.components));
  }

  Vector interpolated(const std::vector<InitialValue>& values) const {
    const int m = medium_.components;
    Vector u = zeros(medium_.size());
    for (const auto& [cells, field] : values) {
      std::vector<char> done(model_.space().size(), 0);
      for (int k = 0; k < cells.size(); ++k) {
        for (const int node : model_.space().cell_nodes(cells[k])) {
          if (std::exchange(done[node], 1) != 0) continue;
          const Point value =
              finite_value(field, model_.space().position(node), 0, "the initial value");
          std::copy_n(value.data(), m, &u[node * m]);
        }
        if (model_.space().mapped() == nullptr && model_.space().order() > 1)
          take_moments(cells[k], field, u);
      }
    }
    return u;
  }

  TimeDependence dependence;
  TimeMatrices matrices;
  std::vector<double> times;  ///< Of `matrices.relaxing`.
  ScaledMatrix stiffness;     ///< Only with a tolerance.

 private:
  using Factor = std::function<double(const Rheology&)>;

  /// Each has a vector and perhaps a matrix.
  static constexpr int most_times = 32;

  static ScaledMatrix shared(BlockMatrix matrix) {
    return {share<const BlockMatrix>(std::move(matrix))};
  }

  /// The inner unknowns of a virtual element are means, and not values.
  void take_moments(int cell, const VectorField& field, Vector& u) const {
    const AnySpace& space = model_.space();
    if (space.mesh().dimension() != 2) return;
    static const Rule rule = simplex_rule(2, 6);
    const Shape shape = topology_of(space.mesh()).shape(cell);
    const Polynomial basis = adapted_monomials(shape, 1);
    const auto inner = space.cell_nodes(cell).last(space.order() == 2 ? 1 : 3);
    for (int j = 0; j < count(inner); ++j) {
      if ((space.position(inner[j]) - inner_point(basis, j)).norm() > 1e-9 * shape.diameter())
        return;  // a user's space
      Point mean = Point::Zero();
      integrate(shape, rule, [&](const Point& x, double weight) {
        mean += weight * (j == 0 ? 1 : 1 + basis.monomial(j, x)) *
                finite_value(field, x, 0, "the initial value");
      });
      mean /= shape.signed_measure();
      std::copy_n(mean.data(), medium_.components, &u[inner[j] * medium_.components]);
    }
  }

  void check() const {
    const bool solid = medium_.components > 1;
    require(solid || !dynamic_,
            "dynamic steps need a solid with a density; diffusion takes a capacity");
    require(dynamic_ || !any_given(model_.initial_velocities),
            "an initial velocity needs dynamic steps");
    require(dynamic_ || dependence.retardation || dependence.capacity ||
                !any_given(model_.initial_values),
            solid ? "an initial displacement needs dynamic steps or a retardation"
                  : "an initial value needs a capacity",
            "; without, the loads alone decide the state");
    require(!dynamic_ || model_.unturned.empty(),
            "dynamic steps take no hold_rotation; the inertia holds the body");
    for (int cell = 0; cell < model_.mesh().cell_count() && dynamic_; ++cell) {
      if (medium_.rheology(cell).density == 0)
        fail("dynamic steps need a positive density, and the material at ",
             describe(model_.mesh().cell_centre(cell)), " has none");
    }
  }

  void assemble_mass() {
    const Field unit = 1.0;
    const BlockMatrix mass = MassAssembler(model_.space(), unit).matrix(1, [&](int cell) {
      return medium_.rheology(cell).density;
    });
    matrices.mass = shared(shift_.emplace(model_, mass).matrix(mass, medium_.components));
  }

  std::vector<double> relaxation_times() const {
    std::vector<double> distinct;
    for (int cell = 0; cell < model_.mesh().cell_count() && dependence.relaxation; ++cell) {
      for (const Relaxation& term : medium_.rheology(cell).relaxation) {
        if (std::ranges::find(distinct, term.time) == distinct.end()) distinct.push_back(term.time);
      }
      require(count(distinct) <= most_times, "the relaxation may have ", most_times,
              " different times in a model, and it has more");
    }
    return distinct;
  }

  /// The stiffness with a factor for each cell. Uniform factors share one matrix.
  ScaledMatrix weighted(const Factor& factor) {
    const double first = factor(medium_.rheology(0));
    bool uniform = true;
    for (int cell = 1; cell < model_.mesh().cell_count() && uniform; ++cell)
      uniform = factor(medium_.rheology(cell)) == first;
    if (!uniform) return assembled(factor);
    if (!whole_) whole_ = assembled([](const Rheology& /*own*/) { return 1.0; });
    return {whole_.matrix, first, whole_.cellwise};
  }

  ScaledMatrix assembled(const Factor& factor) const {
    const auto fill = [medium = model_.medium, factor](int cell, std::span<double> matrix) {
      cell_stiffness(*medium->space, cell, medium->element_form(cell), matrix);
      const double own = factor(medium->rheology(cell));
      for (double& entry : matrix) entry *= own;
    };
    const auto by_cells = [fill, space = medium_.space, m = medium_.components] {
      return
          [cells = CellMatrices(space, m, fill, true)](const Vector& v) { return cells.times(v); };
    };
    ScaledMatrix result = shared(assemble(model_.space(), medium_.components, fill, true));
    result.cellwise = share<CellwiseProduct>(CellwiseProduct{by_cells});
    return result;
  }

  const ModelData& model_;
  const Medium& medium_;
  bool dynamic_;
  ScaledMatrix whole_;
  std::optional<MassShift> shift_;
};

}  // namespace vhi::detail
