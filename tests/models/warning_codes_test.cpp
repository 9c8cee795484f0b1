#include "support/testing.hpp"

namespace warning_codes {

using Codes = std::vector<std::string>;

TEST_CASE("a warning has a code, and comes once for each zone", "[pitfalls]") {
  Elasticity block(P1(triangle_mesh({8, 8})), {.young = 100, .poisson = 0.3});
  block.fix("top");
  for (const double x : {0.25, 0.75})  // of one name
    block.contact({"bottom", [x](const Point& at) { return std::abs(at.x() - x) < 0.25; }},
                  {.obstacle = ball({x, -0.099, 0}, 0.1)});
  for (const Solution& solution : {solved(block), block.solve_steps({.count = 3})}) {
    CHECK(solution.warning_codes == Codes{"unresolved_zone", "unresolved_zone"});
    CHECK(solution.warnings.size() == 2);
  }
}

TEST_CASE("a lasting warning stays when its cause is gone", "[pitfalls]") {
  Elasticity block(P1(triangle_mesh({4, 4})), {.young = 1});
  block.fix("bottom");
  block.traction("top", {0.0, [](const Point&, double t) { return 4 * t * (1 - t); }});
  CHECK(solved(block).warning_codes.empty());
  CHECK(block.solve_steps({.count = 4}).warning_codes == Codes{"large_strain"});
}

TEST_CASE("the manual lists the code of every warning", "[pitfalls]") {
  const std::filesystem::path root = VHI_SOURCE_DIR;
  const std::string manual = content_of(root / "docs/troubleshooting.md");
  int codes = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(root / "include/vhi/diagnostics/detail")) {
    const std::string source = content_of(file.path());
    for (auto at = source.find("{\""); at != std::string::npos; at = source.find("{\"", at + 1)) {
      const std::string code = source.substr(at + 2, source.find('"', at + 2) - at - 2);
      CAPTURE(code);
      CHECK(manual.find('`' + code + '`') != std::string::npos);
      ++codes;
    }
  }
  CHECK(codes > 25);
}

}  // namespace warning_codes
