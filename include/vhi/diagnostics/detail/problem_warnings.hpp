#pragma once

#include "vhi/contact/detail/obstacle/linearisation.hpp"
#include "vhi/diagnostics/detail/warning.hpp"

namespace vhi::detail {

/// What `Model::problem` has missed: that the surfaces have slid, that a bond was loaded otherwise
/// than guessed, or that the obstacles' planes have changed at the result u.
inline Warnings problem_warnings(bool slid, bool bonds_revised, const GeometryChange& change,
                                 const Vector& u) {
  constexpr double negligible = 1e-4;  // of a radian, or of the displacement
  Warnings warnings;
  if (slid)
    warnings.add(
        {"problem_pairing",
         "problem() pairs the bodies' surfaces where they start, and in this result they have slid "
         "on; use the model's solve(), which pairs them again"});
  if (bonds_revised)
    warnings.add(
        {"problem_bonds",
         "problem() guesses how each bond will be loaded, and this result differs; use the model's "
         "solve(), which corrects the guess"});
  if (change.turn > negligible || change.depth > negligible * largest(u))
    warnings.add(
        {"problem_obstacle",
         text("problem() replaces a curved or cornered obstacle by planes, and this result "
              "misses the true one by up to ",
              change.depth, "; use the model's solve(), which linearises again")});
  return warnings;
}

}  // namespace vhi::detail
