#pragma once

#include <concepts>
#include <cstddef>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "vhi/mesh/selection.hpp"

namespace vhi {

/// What `read_mesh` returns.
struct MeshFile {
  Mesh mesh;                           ///< With the file's groups.
  std::vector<std::string> notices{};  ///< What was dropped or simplified on the way.
  /// For each of `notices`, a name that never changes. docs/meshes.md lists them.
  std::vector<std::string> notice_codes{};
};

/// Lets `auto [mesh, notices] = read_mesh(path)` bind the first two members.
template <std::size_t Index, class File>
  requires std::same_as<std::remove_cvref_t<File>, MeshFile> && (Index < 2)
auto&& get(File&& file) {
  if constexpr (Index == 0) {
    return std::forward<File>(file).mesh;
  } else {
    return std::forward<File>(file).notices;
  }
}

}  // namespace vhi

/// \cond
template <>
struct std::tuple_size<vhi::MeshFile> : std::integral_constant<std::size_t, 2> {};

template <std::size_t Index>
struct std::tuple_element<Index, vhi::MeshFile>
    : std::conditional<Index == 0, vhi::Mesh, std::vector<std::string>> {};
/// \endcond
