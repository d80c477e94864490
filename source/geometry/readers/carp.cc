// openCARP's text files: NAME.pts and NAME.elem, and for its EMI model NAME.intra and NAME.extra.

#include "geometry/element_shape.h"
#include "geometry/readers/raw_mesh.h"
#include "geometry/readers/scanner.h"

#include <filesystem>
#include <optional>

namespace emi
{
namespace
{
void read_points(const std::string &path, RawMesh &mesh)
{
  const std::string bytes = read_mesh_bytes(path);
  Scanner in(path, bytes, '#');
  mesh.nodes.resize(in.count("the number of points", 6));
  for (Point &p : mesh.nodes)
    for (double &x : p)
      x = in.finite("a coordinate");
}

/// openCARP counts a hexahedron's top the other way round than VTK, but not all converters do.
void settle_hexahedron(const RawMesh &mesh, std::array<std::int64_t, 8> &nodes)
{
  const auto quality = [&]
  {
    std::array<Point, 8> corners;
    for (unsigned c = 0; c < 8; ++c)
      corners[c] = mesh.nodes[nodes[(c & 2) == 0 ? c : c ^ 1]];
    return CornerAngles(corners.data(), 8, 3).quality();
  };
  const double as_given = quality();
  std::swap(nodes[5], nodes[7]);
  if (quality() < as_given)
    std::swap(nodes[5], nodes[7]);
}

void read_carp_elements(const std::string &path, RawMesh &mesh)
{
  static const std::map<std::string_view, Shape> shapes{
      {"Ln", Shape::point_or_line}, {"cH", Shape::point_or_line}, {"Tr", Shape::triangle},
      {"Qd", Shape::quadrilateral}, {"Tt", Shape::tetrahedron},   {"Hx", Shape::hexahedron}};
  const std::string bytes = read_mesh_bytes(path);
  Scanner in(path, bytes, '#');
  std::vector<double> &tags = mesh.arrays[mesh.preferred_array = "tag"];
  for (std::size_t n = in.count("the number of elements", 6); n > 0; --n)
  {
    const std::string_view code = in.word("an element");
    const auto shape = shapes.find(code);
    if (shape == shapes.end())
      in.fail("the element type '", printable(code), "' is not supported. Use Tr, Qd, Tt or Hx");
    std::array<std::int64_t, 8> nodes{};
    const unsigned n_nodes = std::max(n_corners(shape->second), 2U);
    for (unsigned k = 0; k < n_nodes; ++k)
      nodes[k] = in.index("a node index", 0, mesh.nodes.size());
    if (shape->second == Shape::hexahedron)
      settle_hexahedron(mesh, nodes);
    mesh.add_element(shape->second, nodes.data(), n_nodes);
    tags.push_back(in.line_continues() ? static_cast<double>(in.integer("a tag")) : 0);
  }
}

std::optional<std::set<std::int64_t>> read_tags(const std::string &path)
{
  if (std::error_code ignored; !std::filesystem::exists(path, ignored))
    return std::nullopt;
  const std::string bytes = read_mesh_bytes(path);
  Scanner in(path, bytes, '#');
  std::set<std::int64_t> tags;
  for (std::size_t n = in.count("the number of tags", 2); n > 0; --n)
    tags.insert(in.integer("a tag"));
  return tags;
}
} // namespace

RawMesh read_carp(const std::string &base)
{
  RawMesh mesh;
  read_points(base + ".pts", mesh);
  read_carp_elements(base + ".elem", mesh);

  const auto cells = read_tags(base + ".intra");
  const auto bath = read_tags(base + ".extra");
  const std::vector<double> &tags = mesh.arrays["tag"];
  const unsigned dimension = mesh.dimension();
  for (std::size_t e = 0; (cells || bath) && e < tags.size(); ++e)
  {
    const auto tag = static_cast<std::int64_t>(tags[e]);
    if (dimension_of(mesh.shapes[e]) != dimension)
      continue;
    if (cells && bath && cells->count(tag) == bath->count(tag))
      throw InputError(base, ".elem: element ", e + 1, " has the tag ", tag,
                       ", which must stand in exactly one of ", base, ".intra and .extra.");
    if (bath ? bath->count(tag) != 0 : cells->count(tag) == 0)
      mesh.bath_tags.insert(tag);
  }
  return mesh;
}
} // namespace emi
