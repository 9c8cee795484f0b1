#pragma once

#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "vhi/core/detail/memory.hpp"
#include "vhi/io/detail/base64.hpp"
#include "vhi/io/detail/vtk_grid.hpp"

namespace vhi::detail {

/// VTK's XML format for unstructured grids, in all its encodings.
class VtuReader {
 public:
  static RawMesh read(std::string_view content) {
    VtuReader reader;
    const std::string xml = reader.cut_appended(content);
    pugi::xml_document document;
    const auto parsed =
        document.load_buffer(xml.data(), xml.size(), pugi::parse_default, pugi::encoding_utf8);
    const auto line = [&](std::ptrdiff_t offset) {
      return 1 + std::count(xml.begin(),
                            xml.begin() + std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(xml)),
                            '\n');
    };
    if (!parsed)
      fail("line ", line(parsed.offset), ": the XML is malformed: ", parsed.description());
    try {
      return reader.grid(document.child("VTKFile"));
    } catch (const Error& error) {
      fail("line ", line(reader.current_.offset_debug()), ": ", error.what());
    }
  }

 private:
  /// The bytes of one array, raw or in base64.
  class Stream {
   public:
    Stream(std::string_view source, bool encoded) : source_(source), encoded_(encoded) {}

    std::string_view take(double amount) {
      require(
          amount >= 0 && amount <= static_cast<double>(source_.size() + decoded_.size() - used_),
          "an array announces ", amount, " bytes, more than the file holds");
      const auto size = static_cast<std::size_t>(amount);
      if (!encoded_) return std::exchange(source_, source_.substr(size)).substr(0, size);
      decoded_.erase(0, std::exchange(used_, size));
      decode_base64(source_, decoded_, size);
      require(decoded_.size() >= size, "the data of an array end too early");
      return std::string_view(decoded_).substr(0, size);
    }

   private:
    std::string_view source_;
    bool encoded_;
    std::string decoded_;
    std::size_t used_ = 0;
  };

  /// Raw appended data are not XML, so the parser must not see them.
  std::string cut_appended(std::string_view content) {
    const std::size_t tag = content.find("<AppendedData");
    if (tag == std::string_view::npos) return std::string(content);
    const std::size_t open = content.find('>', tag);
    const std::size_t close = content.rfind("</AppendedData");
    if (open != std::string_view::npos && content[open - 1] == '/') return std::string(content);
    const std::size_t start = content.find('_', open);
    require(close != std::string_view::npos && start < close,
            "the appended data are cut off, or do not begin with an underscore");
    appended_ = content.substr(start + 1, close - start - 1);
    return std::string(content.substr(0, open + 1)) + std::string(content.substr(close));
  }

  std::string_view attribute(const char* name, const char* otherwise = "") const {
    return trimmed(current_.attribute(name).as_string(otherwise));
  }

  double amount(const char* name, const char* otherwise = "") const {
    require(!attribute(name, otherwise).empty(), "the attribute ", name, " is missing");
    const auto value =
        static_cast<double>(Cursor::whole(Cursor::parse(attribute(name, otherwise))));
    require(value >= 0, "the attribute ", name, " is negative");
    return value;
  }

  RawMesh grid(pugi::xml_node root) {
    current_ = root;
    require(attribute("type") == "UnstructuredGrid",
            "expected a VTKFile of type UnstructuredGrid but found ", excerpt(attribute("type")));
    swap_ = (attribute("byte_order") == "BigEndian") != (std::endian::native == std::endian::big);
    header_ = vtk_number_type(attribute("header_type", "UInt32"));
    compressed_ = !attribute("compressor").empty();
    compressor_ = attribute("compressor");
    appended_encoded_ =
        std::string_view(root.child("AppendedData").attribute("encoding").as_string()) == "base64";
    RawMesh mesh;
    std::vector<std::string> names;
    for (const auto node : root.child("UnstructuredGrid").children("Piece")) {
      if (!mesh.points.empty())
        mesh.note("pieces_not_merged",
                  "the file has several pieces; nodes that they share were not merged");
      const VtkGrid grid = piece(node);
      current_ = node;
      grid.add_to(mesh, names);
    }
    return mesh;
  }

  VtkGrid piece(pugi::xml_node node) {
    current_ = node;
    const double points = amount("NumberOfPoints");
    const double cells = amount("NumberOfCells");
    require_memory(50 * points + 150 * cells, "the mesh");
    const auto named = [&](const char* name) {
      return node.child("Cells").find_child_by_attribute("DataArray", "Name", name);
    };
    VtkGrid grid;
    grid.coordinates = array(node.child("Points").child("DataArray"), "the points", 3 * points);
    grid.types = as_indices(array(named("types"), "types", cells));
    grid.ends = as_indices(array(named("offsets"), "offsets", cells));
    grid.connectivity = as_indices(
        array(named("connectivity"), "connectivity", grid.ends.empty() ? 0 : grid.ends.back()));
    if (std::ranges::count(grid.types, vtk_polyhedron) > 0)
      grid.face_stream = face_stream(node.child("Cells"), cells);
    for (const auto data : node.child("CellData").children("DataArray")) {
      current_ = data;
      const bool integers =
          attribute("type").starts_with("Int") || attribute("type").starts_with("UInt");
      if (!integers || amount("NumberOfComponents", "1") != 1) continue;
      const std::string name = as_utf8(attribute("Name"));
      grid.labels.emplace_back(name, array(data, "\"" + name + "\"", cells));
    }
    return grid;
  }

  /// VTK 9.4 lists each face once, and each polyhedron's faces by their numbers.
  std::vector<int> face_stream(pugi::xml_node cells, double cell_count) {
    const auto named = [&](const char* name) {
      return cells.find_child_by_attribute("DataArray", "Name", name);
    };
    const auto indices = [&](const char* name, double size) {
      return as_indices(array(named(name), name, size));
    };
    const auto greatest = [](const std::vector<int>& list) {
      return list.empty() ? 0 : std::max(0, std::ranges::max(list));
    };
    if (named("polyhedron_offsets").empty())
      return indices("faces", greatest(indices("faceoffsets", cell_count)));

    const std::vector<int> cell_ends = indices("polyhedron_offsets", cell_count);
    const std::vector<int> faces = indices("polyhedron_to_faces", greatest(cell_ends));
    const std::vector<int> face_ends = indices("face_offsets", greatest(faces) + 1.0);
    const std::vector<int> points = indices("face_connectivity", greatest(face_ends));
    std::vector<int> stream;
    int next = 0;
    for (const int end : cell_ends) {
      if (end > next) stream.push_back(end - next);
      for (; next < end; ++next) {
        require(faces[next] >= 0, "a polyhedron names face ", faces[next]);
        const int begin = faces[next] == 0 ? 0 : face_ends[faces[next] - 1];
        const int last = face_ends[faces[next]];
        require(begin >= 0 && begin <= last && last - begin <= most_corners, "the offset of face ",
                faces[next], " is out of order");
        require(stream.size() <= 3 * (points.size() + faces.size()) + cell_ends.size(),
                "the polyhedra name a face more than twice");
        stream.push_back(last - begin);
        stream.insert(stream.end(), points.begin() + begin, points.begin() + last);
      }
    }
    return stream;
  }

  std::vector<double> array(pugi::xml_node node, const std::string& what, double expected) {
    std::vector<double> values;
    if (expected == 0) return values;
    require(!node.empty(), "the array of ", what, " is missing");
    current_ = node;
    require_memory(16 * expected, "the array of " + what);
    const NumberType type = vtk_number_type(attribute("type"));
    const std::string_view format = attribute("format", "ascii");
    const std::string_view content = node.text().get();
    if (format == "ascii") {
      for (Cursor in(content); !in.at_end();) values.push_back(in.text_number());
    } else {
      require(format == "binary" || format == "appended", "the format ", excerpt(format),
              " is unknown");
      const double offset = format == "binary" ? 0 : amount("offset");
      require(offset <= static_cast<double>(appended_.size()), "the offset ", offset,
              " is beyond the appended data");
      Stream stream =
          format == "binary"
              ? Stream(content, true)
              : Stream(appended_.substr(static_cast<std::size_t>(offset)), appended_encoded_);
      const std::string inflated = compressed_ ? inflate(stream, expected * type.bytes) : "";
      const std::string_view bytes = compressed_ ? inflated : stream.take(size(stream));
      values.resize(bytes.size() / type.bytes);
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = type.decode(bytes.substr(i * type.bytes), swap_);
    }
    require(static_cast<double>(values.size()) == expected, "the array of ", what, " has ",
            values.size(), " numbers, but ", expected, " are needed");
    return values;
  }

  double size(Stream& stream) const {
    return static_cast<double>(Cursor::whole(header_.decode(stream.take(header_.bytes), swap_)));
  }

  /// The header gives the number of blocks, their full size, that of the last, and each packed
  /// size.
  std::string inflate(Stream& stream, double expected) const {
    require(compressor_ == "vtkZLibDataCompressor", "the compressor ", excerpt(compressor_),
            " is not supported; save with zlib or none");
    const double blocks = size(stream);
    const double full = size(stream);
    const double partial = size(stream);
    const double last = partial > 0 ? partial : full;
    require(blocks >= 1 && full > 0 && (blocks - 1) * full + last == expected,
            "a compressed array has another size than the ", expected, " bytes that are needed");
    std::vector<double> packed;
    while (static_cast<double>(packed.size()) < blocks) packed.push_back(size(stream));
    std::string bytes;
    for (const double& packed_size : packed) {
      const std::string_view block = stream.take(packed_size);
      const double wanted = &packed_size == &packed.back() ? last : full;
      require(wanted <= 1100 * packed_size,
              "a compressed block announces more than zlib could pack into it");
      auto length = static_cast<uLongf>(wanted);
      const std::size_t end = bytes.size();
      bytes.resize(end + length);
      const int status = uncompress(reinterpret_cast<Bytef*>(&bytes[end]), &length,
                                    reinterpret_cast<const Bytef*>(block.data()),
                                    static_cast<uLong>(block.size()));
      require(status == Z_OK && end + length == bytes.size(), "a compressed block is damaged");
    }
    return bytes;
  }

  pugi::xml_node current_;
  std::string_view appended_;
  std::string_view compressor_;
  NumberType header_ = int32;
  bool swap_ = false;
  bool compressed_ = false;
  bool appended_encoded_ = false;
};

}  // namespace vhi::detail
