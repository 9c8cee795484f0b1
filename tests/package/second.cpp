#include <vhi/vhi.hpp>

vhi::Mesh block_mesh() {
  return vhi::triangle_mesh({4, 4});
}
