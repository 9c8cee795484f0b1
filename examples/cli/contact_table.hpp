#pragma once

#include <string>
#include <vhi/vhi.hpp>

namespace cli {

/// The text of contact.csv.
inline std::string contact_csv(const vhi::Solution& solution) {
  std::string csv =
      "x,y,z,ux,uy,uz,penetration,pressure,tx,ty,tz,state,zone,weight,nx,ny,nz,damage,wear\n";
  const auto add = [&](const vhi::Point& v) {
    for (int a = 0; a < 3; ++a) csv += vhi::format_number(v[a]) + ",";
  };
  for (const vhi::ContactPoint& point : solution.contact) {
    add(point.position);
    add(point.displacement);
    csv += vhi::format_number(point.penetration) + "," + vhi::format_number(point.pressure) + ",";
    add(point.friction);
    csv += std::string(to_string(point.state)) + "," + std::to_string(point.zone) + "," +
           vhi::format_number(point.weight) + ",";
    add(point.normal);
    csv += vhi::format_number(point.damage) + "," + vhi::format_number(point.wear) + "\n";
  }
  return csv;
}

}  // namespace cli
