#pragma once

#include <bit>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "vhi/io/detail/vtk_grid.hpp"

namespace vhi::detail {

/// VTK's legacy format up to version 5.1: unstructured grids and polygonal data, text and binary.
class VtkReader {
 public:
  static RawMesh read(std::string_view content) {
    VtkReader reader(content);
    with_place(reader.in_, [&] {
      reader.header();
      while (!reader.in_.at_end()) reader.section(lower_case(reader.in_.word()));
    });
    RawMesh mesh;
    std::vector<std::string> names;
    reader.grid_.add_to(mesh, names);
    return mesh;
  }

 private:
  explicit VtkReader(std::string_view content) : in_(content) {}

  void header() {
    in_.at_end();
    require(lower_case(in_.line()).find("vtk datafile") != std::string::npos,
            "expected \"# vtk DataFile Version\"");
    in_.line();  // the title
    const bool binary = in_.accept("binary");
    if (!binary) in_.expect("ASCII");
    in_.expect("DATASET");
    const std::string_view kind = in_.word();
    require(lower_case(kind) == "unstructured_grid" || lower_case(kind) == "polydata",
            "the dataset ", excerpt(kind), " is not supported; save it as an unstructured grid");
    in_.binary = binary;
    in_.swap = std::endian::native == std::endian::little;
  }

  int size() { return in_.checked_count(in_.text_number(), 0); }

  /// Reads the numbers that begin on the next line. The cursor is still on the line before.
  std::vector<double> numbers(double amount, NumberType type, int components = 3) {
    if (in_.binary) in_.line();
    std::vector<double> values(in_.checked_count(amount, in_.binary ? type.bytes : 2));
    for (double& value : values) value = in_.number(type);
    skip_metadata(components);
    return values;
  }

  /// The block ends with an empty line. But the names of the components take a line each, which is
  /// empty for one that has none.
  void skip_metadata(int components) {
    if (!in_.accept("metadata")) return;
    in_.line();
    for (std::string_view line = in_.line(); !line.empty(); line = in_.line()) {
      if (lower_case(line) != "component_names") continue;
      for (int k = 0; k < components && in_.left() > 0; ++k) in_.line();
    }
  }

  /// Reads an array that begins with its type. In binary, bits are packed.
  void array(std::string name, int components, int tuples, std::string_view type_name) {
    const double amount = 1.0 * components * tuples;
    if (lower_case(type_name) == "string" || lower_case(type_name) == "utf8_string") {
      in_.line();
      for (int n = in_.checked_count(amount, 1); n > 0; --n) skip_string();
      skip_metadata(components);
    } else if (lower_case(type_name) == "bit") {
      numbers(in_.binary ? std::ceil(amount / 8) : amount, {NumberType::unsigned_integer, 1},
              components);
    } else {
      const NumberType type = vtk_number_type(type_name);
      std::vector<double> values = numbers(amount, type, components);
      if (on_cells_ && components == 1 && type.kind != NumberType::real && !name.empty())
        grid_.labels.emplace_back(std::move(name), std::move(values));
    }
  }

  std::vector<double> typed_numbers(double amount) {
    return numbers(amount, vtk_number_type(in_.word()));
  }

  void section(const std::string& name) {
    if (name == "points") {
      grid_.coordinates = typed_numbers(3.0 * size());
    } else if (name == "cells") {
      cells();
    } else if (name == "cell_types") {
      grid_.types = as_indices(numbers(size(), int32));
    } else if (name == "vertices" || name == "lines" || name == "polygons" ||
               name == "triangle_strips") {
      cells();
      grid_.types.resize(grid_.ends.size(), name == "vertices"   ? 2
                                            : name == "lines"    ? 4
                                            : name == "polygons" ? 7
                                                                 : 6);
    } else if (name == "point_data" || name == "cell_data") {
      on_cells_ = name == "cell_data";
      tuples_ = size();
    } else if (name == "field") {
      in_.word();
      for (int arrays = size(); arrays > 0; --arrays) field_array();
    } else {
      attribute(name);
    }
  }

  void cells() {
    const int first = size();
    const int second = size();
    const int before = count(grid_.connectivity);
    if (in_.accept("offsets")) {
      const std::vector<int> offsets = as_indices(typed_numbers(first));
      in_.expect("CONNECTIVITY");
      for (const int node : as_indices(typed_numbers(second))) grid_.connectivity.push_back(node);
      for (int c = 1; c < first; ++c)
        grid_.ends.push_back(Cursor::small(1.0 * before + offsets[c]));
      return;
    }
    const std::vector<int> list = as_indices(numbers(second, int32));
    int at = 0;
    for (int c = 0; c < first; ++c) {
      require(at < second && list[at] >= 0 && list[at] < second - at, "cell ", c,
              " does not fit the list of ", second, " numbers");
      grid_.connectivity.insert(grid_.connectivity.end(), list.begin() + at + 1,
                                list.begin() + at + 1 + list[at]);
      grid_.ends.push_back(count(grid_.connectivity));
      at += list[at] + 1;
    }
    require(at == second, "the ", first, " cells take ", at, " numbers, not ", second);
  }

  /// Names spell a space as %20.
  std::string array_name() {
    const std::string_view word = in_.word();
    std::string name;
    for (std::size_t i = 0; i < word.size(); ++i) {
      unsigned char code = 0;
      const bool escaped =
          word[i] == '%' && i + 2 < word.size() &&
          std::from_chars(&word[i + 1], &word[i + 2] + 1, code, 16).ptr == &word[i + 2] + 1;
      name += escaped ? static_cast<char>(code) : word[i];
      i += escaped ? 2 : 0;
    }
    return as_utf8(name);
  }

  void field_array() {
    std::string name = array_name();
    if (name == "NULL_ARRAY") return;
    const int components = size();
    const int tuples = size();
    array(std::move(name), components, tuples, in_.word());
  }

  /// In binary, the top two bits of the length tell how many bytes the length takes.
  void skip_string() {
    if (!in_.binary) {
      in_.line();
      return;
    }
    const auto first = static_cast<unsigned char>(in_.bytes(1)[0]);
    std::size_t length = first & 63;
    for (const char byte : in_.bytes((8U >> (first >> 6)) - 1))
      length = length << 8 | static_cast<unsigned char>(byte);
    in_.bytes(length);
  }

  void attribute(const std::string& kind) {
    constexpr NumberType byte{NumberType::unsigned_integer, 1};
    const int width = kind == "vectors" || kind == "normals"                                   ? 3
                      : kind == "tensors"                                                      ? 9
                      : kind == "tensors6"                                                     ? 6
                      : kind == "global_ids" || kind == "pedigree_ids" || kind == "edge_flags" ? 1
                                                                                               : 0;
    require(width > 0 || kind == "scalars" || kind == "lookup_table" || kind == "color_scalars" ||
                kind == "texture_coordinates",
            "unknown section ", excerpt(kind), "; a count above may be wrong");
    std::string name = array_name();
    if (width > 0) {
      array("", width, tuples_, in_.word());
    } else if (kind == "lookup_table") {
      numbers(4.0 * size(), byte);
    } else if (kind == "color_scalars") {
      numbers(1.0 * size() * tuples_, byte);
    } else if (kind == "texture_coordinates") {
      const int components = size();
      array("", components, tuples_, in_.word());
    } else {
      const std::string_view type = in_.word();
      Cursor ahead = in_;
      const int components = ahead.line().empty() ? 1 : size();
      if (in_.accept("lookup_table")) in_.word();
      array(std::move(name), components, tuples_, type);
    }
  }

  Cursor in_;
  VtkGrid grid_;
  bool on_cells_ = false;
  int tuples_ = 0;
};

}  // namespace vhi::detail
