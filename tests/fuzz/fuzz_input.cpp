// A libFuzzer target. VHI_FUZZ_FORMAT names the format: msh, inp, vtk, vtu, off, obj or toml.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <vhi/io/detail/encodings.hpp>

#include "cli/case_file.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): the name is libFuzzer's
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const chosen = std::getenv("VHI_FUZZ_FORMAT");
  static const std::string format = chosen != nullptr ? chosen : "msh";
  const std::string content(data, data + size);
  try {
    if (format != "toml") {
      vhi::parse_mesh(content, "input." + format);
      return 0;
    }
    static const vhi::Mesh mesh = vhi::triangle_mesh({2, 2});
    const cli::Case input(vhi::detail::as_utf8(vhi::detail::narrowed(content)), "input.toml");
    input.options();
    input.steps();
    input.adaptivity();
    const vhi::Elasticity body = input.model(mesh);
    input.probes(body);
    body.problem();
  } catch (const vhi::Error&) {
    return 0;  // a clear refusal is a right answer
  }
  return 0;
}
