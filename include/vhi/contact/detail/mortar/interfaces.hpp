#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "vhi/contact/detail/history/surface_history.hpp"
#include "vhi/contact/detail/stage.hpp"
#include "vhi/contact/detail/zone.hpp"
#include "vhi/core/detail/site_table.hpp"
#include "vhi/core/result.hpp"
#include "vhi/mesh/detail/select.hpp"
#include "vhi/spaces/detail/any_space.hpp"
#include "vhi/spaces/detail/elimination.hpp"

namespace vhi::detail {

struct Evidence;
class Verdicts;
class Warnings;

/// What one load step tells the contact between its bodies. What it refers to must outlive that.
struct InterfaceInput {
  const std::shared_ptr<const AnySpace>& space;
  const std::vector<ContactZone>& zones;
  const Prescribed& prescribed;
  const Stage& stage;
  std::function<double(int cell)> modulus;
  SurfaceHistory& history;
  std::vector<const Region*> held;  ///< Cells that a law or a held rotation acts on.
};

/// How the pressure at a point of a result came about.
struct PointOrigin {
  bool first_face = true;
  int beside = -1;       ///< As in `TracePoint`.
  double off_chord = 0;  ///< Likewise.
  bool on_kink = false;  ///< Its normal law is at a rigid limit.
};

/// What a solution keeps of the contact between its bodies.
struct InterfaceState {
  std::shared_ptr<const Pairing> pairing;
  std::vector<ContactPoint> couplings;  ///< The result of each mortar condition, zone after zone.
  std::vector<double> spans{};  ///< For each of the model's zones, the greatest distance between
                                ///< facets that it has paired.
};

struct InterfaceResult {
  struct Zone {
    double overlap = 0;
    double false_slip = 0;  ///< As in `ZoneLoad`.
    int touching = 0;       ///< The conditions that carry force,
    int conditions = 0;     ///< and all.
  };

  std::shared_ptr<const InterfaceState> state{};
  std::vector<ContactPoint> points{};  ///< At the nodes of `on`, zone after zone.
  std::vector<PointOrigin> origins{};
  std::vector<std::pair<int, Point>> forces{};  ///< On the nodes of both sides.
  std::vector<ContactPoint> contacts{};  ///< Each condition as each of its two bodies sees it.
  double dissipated = 0;
  std::vector<Zone> zones{};  ///< For all of the model's.
};

/// A quadrature point of two facets that meet.
struct InterfaceSample {
  ContactPoint point;  ///< Interpolated, but for the jump. Its force is that on the first facet.
  std::array<int, 2> facets;
  std::array<std::span<const double>, 2> shapes;
  int carrier;  ///< The facet that has the multipliers.
};

/// The contact between bodies in one load step. Only a program that names a `Counterpart` compiles
/// it. With virtual functions, an optimiser would guess their bodies and compile them anyway.
struct Interfaces {
  /// Those of the present pairing. Returns the ones of the normal laws.
  std::function<std::vector<int>(Sites&)> add_sites;

  /// Whether some surfaces are not tied.
  std::function<bool()> slides;

  /// Whether some of those are no parallel planes.
  std::function<bool()> curved;

  /// A new pairing if the surfaces have slid too far for a result to stand, and else null.
  std::function<std::shared_ptr<const Pairing>(const Result&, int pass)> outdated_by;

  /// Whether it has seen a corner slide over an edge under load.
  std::function<bool()> snapped;
  /// The first pairing along a rigid motion in which further surfaces meet, or null.
  std::function<std::shared_ptr<const Pairing>(const Vector& motion)> ahead;

  std::function<void(std::shared_ptr<const Pairing>)> adopt;

  /// Adopts the pairing at a displacement.
  std::function<void(const Vector& u)> pair_at;
  /// As in `FreeAssemblies`.
  std::function<void(int producer, Sites&)> add_holds;
  std::function<Vector(const Vector& load)> driven_motion;

  std::function<InterfaceResult(const Result&, PointOutcomes&)> read;

  /// Adds the warnings about one zone, from what `read` gave for a converged result.
  std::function<void(int zone, const InterfaceState&, const Vector& u, Warnings& present,
                     Warnings& lasting)>
      add_warnings;

  /// Appends a sentence for each zone whose surfaces have never met.
  std::function<void(std::string& message)> add_unmet;

  std::function<void(const InterfaceState&, const Vector& u,
                     FunctionRef<void(const InterfaceSample&)>)>
      sample;
  /// `BodyAudit::run`.
  void (*audit)(const Evidence&, std::span<const int> body, std::span<const double> limits,
                Verdicts&);
};

}  // namespace vhi::detail
