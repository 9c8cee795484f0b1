#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "vhi/io/detail/cursor.hpp"
#include "vhi/io/detail/mesh_builder.hpp"

namespace vhi::detail {

/// The next line that holds more than a comment, or an empty one at the end.
inline std::string_view data_line(Cursor& in) {
  while (!in.at_end()) {
    const std::string_view line = in.line();
    if (!line.starts_with('#')) return trimmed(line.substr(0, line.find('#')));
  }
  return {};
}

/// Two or three coordinates. A colour or a normal may follow three.
inline Point read_vertex(Cursor& line, int coordinates) {
  Point x = Point::Zero();
  for (int a = 0; a < coordinates && !(a == 2 && line.at_end()); ++a) x[a] = line.text_number();
  require(std::isfinite(x.sum()), "a coordinate is NaN or infinite");
  return x;
}

/// Geomview's Object File Format, as text.
inline RawMesh read_off(std::string_view content) {
  RawMesh mesh;
  Cursor in(content);
  with_place(in, [&] {
    Cursor line(data_line(in));
    const auto header_number = [&] {
      if (line.at_end()) line = Cursor(data_line(in));
      return line.text_number();
    };
    int coordinates = 3;
    if (Cursor ahead = line; lower_case(ahead.word()).ends_with("off")) {
      const std::string_view keyword = line.word();
      require(keyword.find('4') == std::string_view::npos && !line.accept("binary"),
              "binary and homogeneous OFF files are not supported");
      if (keyword.ends_with("nOFF")) coordinates = Cursor::small(header_number());
      require(coordinates == 2 || coordinates == 3, "the vertices have ", coordinates,
              " coordinates");
    }
    const int vertices = in.checked_count(header_number(), 4);
    const int faces = in.checked_count(header_number(), 2);
    for (int i = 0; i < vertices; ++i) {
      line = Cursor(data_line(in));
      mesh.points.push_back(read_vertex(line, coordinates));
    }
    std::vector<int> nodes;
    for (int f = 0; f < faces; ++f) {
      line = Cursor(data_line(in));
      nodes.resize(line.checked_count(line.text_number(), 1));
      require(!nodes.empty(), "a face has no vertices");
      for (int& node : nodes) node = line.integer();
      mesh.add(std::min(count(nodes) - 1, 2), nodes);
    }
    require(data_line(in).empty(), "there are more lines than the ", vertices, " vertices and ",
            faces, " faces that the header announces");
  });
  return mesh;
}

/// Wavefront OBJ: vertices, faces, lines and points. `g` names the groups of what follows.
class ObjReader {
 public:
  static RawMesh read(std::string_view content) {
    ObjReader reader;
    Cursor in(content);
    with_place(in, [&] {
      while (!in.at_end()) {
        std::string statement(data_line(in));
        while (statement.ends_with('\\')) {
          statement.back() = ' ';
          statement += data_line(in);
        }
        if (Cursor line(statement); !line.at_end()) reader.statement(line);
      }
    });
    return std::move(reader.mesh_);
  }

 private:
  void statement(Cursor& line) {
    static const std::vector<std::string> ignored{
        "vt",     "vn",     "vp",  "o",     "s",        "mg",       "usemtl",     "mtllib",
        "usemap", "maplib", "lod", "bevel", "c_interp", "d_interp", "shadow_obj", "trace_obj"};
    const std::string keyword = lower_case(line.word());
    if (keyword == "v") {
      mesh_.points.push_back(read_vertex(line, 3));
    } else if (keyword == "f" || keyword == "l" || keyword == "p") {
      element(keyword == "f" ? 2 : keyword == "l" ? 1 : 0, line);
    } else if (keyword == "g") {
      groups_.clear();
      while (!line.at_end())
        groups_.push_back(&*tags_.emplace(as_utf8(line.word()), count(tags_) + 1).first);
      require(groups_.size() <= 100, "an element may be in at most 100 groups");
    } else {
      require(std::ranges::find(ignored, keyword) != ignored.end(), "the statement ",
              excerpt(keyword), " is not supported");
    }
  }

  void element(int dimension, Cursor& line) {
    nodes_.clear();
    while (!line.at_end()) {
      const std::string_view word = line.word();
      const int index = Cursor::small(Cursor::parse(word.substr(0, word.find('/'))));
      require(index != 0 && std::abs(index) <= count(mesh_.points), "vertex ", index,
              " is not defined; there are ", mesh_.points.size(), ", counted from 1");
      nodes_.push_back(index > 0 ? index - 1 : count(mesh_.points) + index);
    }
    require(count(nodes_) > dimension, "an element has only ", nodes_.size(), " vertices");
    const int size = dimension == 2 ? count(nodes_) : dimension + 1;
    for (int k = 0; k + size <= count(nodes_); ++k) {
      const int number = mesh_.add(dimension, std::span(nodes_).subspan(k, size));
      for (const auto* named : groups_) {
        Group& group = mesh_.group(dimension, named->second);
        if (group.members.empty()) group.name = named->first;
        group.members.push_back(number);
      }
    }
  }

  RawMesh mesh_;
  std::map<std::string, int> tags_;
  std::vector<const std::pair<const std::string, int>*> groups_;
  std::vector<int> nodes_;
};

}  // namespace vhi::detail
