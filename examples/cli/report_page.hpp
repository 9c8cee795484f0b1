#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "cli/html.hpp"
#include "cli/summary.hpp"
#include "cli/unique_names.hpp"
#include "cli/zone_tally.hpp"

namespace cli {

/// report.html. Its words and numbers are those of the summary, and its figures the library's.
class ReportPage {
 public:
  /// Begins with the verdict and the warnings.
  ReportPage(const std::string& case_file, const toml::table& summary)
      : name_(std::filesystem::path(case_file).filename().string()),
        page_(name_ + ": " + verdict(summary)) {
    const std::vector<std::string> warnings = words(summary["warnings"]);
    const bool converged = summary["converged"].value_or(false);
    page_.add("h1", verdict(summary), !converged ? "bad" : warnings.empty() ? "good" : "doubt");
    if (!converged) page_.add("p", summary["message"].value_or(""), "bad");
    page_.add_list(warnings, "doubt");
    if (summary["jumped"].value_or(false))
      add_note("The solution has jumped to another branch, as when a bond breaks.");
    page_.add_list(words(summary["notices"]), "note");
    if (const Value message = summary["uniqueness"]["message"])
      add_note("Uniqueness: " + message.value_or(std::string()) + ".");
    add_facts(summary);
  }

  void add_note(const std::string& note) { page_.add("p", note, "note"); }

  void add_forces(const vhi::Solution& solution, const std::vector<Reading>& readings) {
    const int d = solution.mesh().dimension();
    std::vector<HtmlPage::Row> zones;
    std::vector<HtmlPage::Row> supports;
    std::vector<HtmlPage::Row> probes;
    const std::vector<std::string> names = zone_names(solution);
    for (std::size_t k = 0; k < names.size(); ++k) {
      zones.push_back(vector_row(names[k], solution.zones[k].force, d));
      zones.back().push_back(rounded(solution.zones[k].max_pressure) +
                             remark_on(solution.zones[k].peak_note));
    }
    UniqueNames unique;
    supports.reserve(solution.reactions.size());
    for (const vhi::Reaction& reaction : solution.reactions)
      supports.push_back(vector_row(unique(reaction.name), reaction.force, d));
    probes.reserve(readings.size());
    for (const Reading& probe : readings)
      probes.push_back(vector_row(rounded(probe.at.x()) + ", " + rounded(probe.at.y()) +
                                      (d == 3 ? ", " + rounded(probe.at.z()) : ""),
                                  probe.displacement, d));
    const auto titles = [d](const std::string& first) {
      return d == 3 ? HtmlPage::Row{first, "x", "y", "z"} : HtmlPage::Row{first, "x", "y"};
    };
    HtmlPage::Row zone_titles = titles("Contact zone");
    zone_titles.emplace_back("Peak pressure");
    page_.add("h2", "Forces on the body");
    page_.add_table(zone_titles, zones);
    page_.add_table(titles("Support"), supports);
    if (zones.empty() && supports.empty())
      page_.add("p", "There is no contact zone and no support.");
    if (vhi::detail::Access::data(solution).space->revolved)
      page_.add("p",
                "Forces are totals over the circle. That along x adds up the radial traction, and "
                "is no resultant.");
    if (!probes.empty()) page_.add("h2", "Displacements of the probes");
    page_.add_table(titles("At"), probes);
  }

  /// Returns the first figure.
  std::string add_body(const vhi::MeshData& data, const std::string& title) {
    page_.add("h2", title);
    vhi::MeshFigure figure{.title = title};
    std::string first = vhi::to_svg(data, figure);
    page_.add_figure(first);
    if (data.mesh.dimension() == 2) return first;
    figure.title += ", from behind and below";
    for (double& component : figure.view) component = -component;
    page_.add_figure(vhi::to_svg(data, figure));
    return first;
  }

  /// The zones that carry most come first.
  void add_contact(const vhi::Solution& solution, const vhi::MeshData& data) {
    constexpr std::size_t most_zones = 12;
    const std::vector<std::string> names = zone_names(solution);
    std::vector<ZoneTally> zones(names.size());
    for (std::size_t k = 0; k < zones.size(); ++k) zones[k].zone = static_cast<int>(k);
    for (const vhi::ContactPoint& point : solution.contact) zones[point.zone].add(point);
    std::ranges::sort(zones, {},
                      [](const ZoneTally& tally) { return std::pair(-tally.load, tally.zone); });
    if (!zones.empty()) page_.add("h2", "Contact pressure and stick zones");
    for (std::size_t k = 0; k < std::min(zones.size(), most_zones); ++k) {
      page_.add("h3", "Zone " + names[zones[k].zone]);
      page_.add("p", zones[k].in_words());
      if (zones[k].load > 0) add_zone(solution, data, zones[k]);
    }
    if (zones.size() > most_zones)
      page_.add("p", "The other zones carry less, and are in contact.csv.");
  }

  void add_histories(const std::vector<vhi::Plot>& plots) {
    if (plots.empty()) return;
    page_.add("h2", "Histories");
    page_.add("p", "Each plot has up to 12 curves, the greatest first. history.csv has all.");
    for (const vhi::Plot& plot : plots) add_figure([&] { return vhi::to_svg(plot); });
  }

  /// How the residual went in the solve that failed.
  void add_failure(const vhi::Solution& failed) {
    vhi::Curve curve{"greatest residual", {}, true, true};
    for (const vhi::Iteration& step : failed.result.history) {
      const double residual = step.residual.max();
      if (residual > 0 && std::isfinite(residual))
        curve.points.push_back({1.0 * step.number, std::log10(residual)});
    }
    if (curve.points.size() < 2) return;
    page_.add("h2", "The solve that failed");
    add_figure([&] {
      return vhi::to_svg(vhi::Plot{"Residuals", "iteration", "log₁₀ of the residual", {curve}});
    });
  }

  std::string finished() const { return page_.finished(); }

 private:
  using Value = toml::node_view<const toml::node>;

  static std::vector<std::string> words(Value list) {
    std::vector<std::string> items;
    for (std::size_t k = 0; list[k]; ++k) items.emplace_back(list[k].value_or(""));
    return items;
  }

  static std::vector<std::string> zone_names(const vhi::Solution& solution) {
    std::vector<std::string> names(solution.zones.size());
    UniqueNames unique;
    for (std::size_t k = 0; k < names.size(); ++k) names[k] = unique(solution.zones[k].name);
    return names;
  }

  /// A component that is rounding beside the others is shown as zero.
  static HtmlPage::Row vector_row(const std::string& name, const vhi::Point& v, int dimension) {
    constexpr double negligible = 1e-9;

    HtmlPage::Row row{name};
    for (int a = 0; a < dimension; ++a)
      row.push_back(rounded(std::abs(v[a]) < negligible * v.norm() ? 0 : v[a]));
    return row;
  }

  static std::string verdict(const toml::table& summary) {
    const std::string status = summary["status"].value_or("");
    if (summary["incomplete"].value_or(false)) return "Incomplete: " + status;
    if (!summary["converged"].value_or(false)) return "Not solved: " + status;
    const std::size_t warnings = words(summary["warnings"]).size();
    if (warnings == 0) return "Solved";
    return "Solved, with " + std::to_string(warnings) + (warnings == 1 ? " warning" : " warnings");
  }

  void add_facts(const toml::table& summary) {
    const auto whole = [](Value value) { return std::to_string(value.value_or(std::int64_t{0})); };
    std::vector<HtmlPage::Row> facts{{"Case", name_},
                                     {"Program", std::string("vhi ") + VHI_VERSION}};
    if (summary["unknowns"]) facts.push_back({"Unknowns", whole(summary["unknowns"])});
    facts.push_back({"Iterations", whole(summary["iterations"])});
    if (const toml::table* events = summary["events"].as_table()) {
      for (const auto& [kind, count] : *events)
        facts.push_back({"Events: " + std::string(kind.str()), whole(Value(count))});
    }
    facts.push_back({"Time t", rounded(summary["time"].value_or(0.0))});
    if (const toml::array* levels = summary["adapt"].as_array())
      facts.push_back(
          {"Estimated error",
           rounded(std::round(1e4 * Value(levels->back())["estimate"].value_or(0.0)) / 100) +
               "% after " + std::to_string(levels->size()) + " meshes"});
    page_.add_table({}, facts);
  }

  /// A figure that cannot be drawn must not cost the results.
  void add_figure(const std::function<std::string()>& draw) {
    try {
      page_.add_figure(draw());
    } catch (const vhi::Error& error) {
      page_.add("p", std::string("No figure: ") + error.what() + ".");
    }
  }

  /// In 2D, the stress round a contact that is too small to be seen in the whole body.
  void add_close_up(const vhi::Solution& solution, const vhi::MeshData& data, int zone) {
    constexpr double small = 0.1;
    Eigen::AlignedBox3d body;
    Eigen::AlignedBox3d touching;
    for (const vhi::Point& x : data.mesh.points()) body.extend(x);
    for (const vhi::ContactPoint& point : solution.contact) {
      if (point.zone == zone && point.state != vhi::ContactState::open)
        touching.extend(point.position + point.displacement);
    }
    const double size = touching.diagonal().norm();
    if (size == 0 || size > small * body.diagonal().norm()) return;
    const vhi::Point x = touching.center();
    const std::array window{x.x() - 2 * size, x.y() - 1.5 * size, x.x() + 2 * size,
                            x.y() + 1.5 * size};
    add_figure([&] {
      return vhi::to_svg(data,
                         {.title = "Round the contact", .magnification = 1, .window = window});
    });
  }

  void add_zone(const vhi::Solution& solution, const vhi::MeshData& data, const ZoneTally& tally) {
    const int zone = tally.zone;
    if (solution.mesh().dimension() == 2) {
      add_figure([&] { return vhi::to_svg(vhi::traction_plot(solution, zone)); });
      if (tally.friction)
        page_.add("p",
                  "Friction is positive where it drives the body towards the right of the plot.");
      add_close_up(solution, data, zone);
      return;
    }
    add_figure([&] { return vhi::to_svg(solution, {.title = "Contact pressure", .zone = zone}); });
    if (tally.has_stick_zones())
      add_figure([&] {
        return vhi::to_svg(solution, {.title = "Stick and slip", .zone = zone, .states = true});
      });
  }

  std::string name_;
  HtmlPage page_;
};

}  // namespace cli
