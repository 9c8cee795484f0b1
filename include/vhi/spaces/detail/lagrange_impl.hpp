#pragma once

#include <concepts>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/spaces/detail/lagrange_space.hpp"
#include "vhi/spaces/detail/mapped_adapter.hpp"
#include "vhi/spaces/lagrange.hpp"

namespace vhi {
namespace detail {

template <std::same_as<Lagrange> Space>
std::shared_ptr<const AnySpace> erase_mapped_space(const Space& space) {
  const auto& cells = Access::data(space);
  return share<MappedAdapter<std::remove_cvref_t<decltype(cells)>>>(cells);
}

#ifdef VHI_COMPILED
template std::shared_ptr<const AnySpace> erase_mapped_space(const Lagrange&);
#endif

}  // namespace detail

VHI_INLINE Lagrange::Lagrange(Mesh mesh, int order)
    : data_(detail::share<const detail::LagrangeSpace>(std::move(mesh), order)) {}

VHI_INLINE const Mesh& Lagrange::mesh() const {
  return data_->mesh();
}

VHI_INLINE int Lagrange::order() const {
  return data_->order();
}

VHI_INLINE int Lagrange::size() const {
  return data_->size();
}

VHI_INLINE Point Lagrange::position(int node) const {
  return data_->position(node);
}

VHI_INLINE std::span<const int> Lagrange::cell_nodes(int cell) const {
  return data_->cell_nodes(cell);
}

VHI_INLINE std::span<const int> Lagrange::facet_nodes(int facet) const {
  return data_->facet_nodes(facet);
}

VHI_INLINE void Lagrange::stiffness(int cell, const Form& form, std::span<double> matrix) const {
  data_->stiffness(cell, form, matrix);
}

VHI_INLINE void Lagrange::load(int cell, const VectorField& f, std::span<Point> values) const {
  data_->load(cell, f, values);
}

VHI_INLINE Polynomial Lagrange::polynomial(int cell, const Form& form,
                                           std::span<const Point> values) const {
  std::vector<Point> copy(values.begin(), values.end());
  return data_->polynomial(cell, form, copy);
}

}  // namespace vhi
