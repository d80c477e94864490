// HDF5 files of legacy FEniCS and of DOLFINx, without their XDMF. A group with a topology is a mesh
// if it has coordinates, and a set of tags if it has values.

#include "base/hdf5.h"
#include "geometry/readers/number_arrays.h"

namespace emi
{
namespace
{
RawMesh read_elements(const Hdf5File &file, const std::string &name, const bool is_flat,
                      const std::string &path)
{
  const Hdf5File::Array table = file.read(name);
  const std::size_t n = table.shape.size() == 2 ? table.shape[1] : 0;
  const bool says_quadrilateral = file.attribute(name, "celltype") == "quadrilateral";
  Shape shape = Shape::point_or_line;
  if (n == 3 || n == 6)
    shape = Shape::triangle;
  else if (n == 9 || (n == 4 && (is_flat || says_quadrilateral)))
    shape = Shape::quadrilateral;
  else if (n == 4 || n == 10)
    shape = Shape::tetrahedron;
  else if (n == 8 || n == 27)
    shape = Shape::hexahedron;
  else if (n != 1 && n != 2)
    throw InputError(path, ", dataset ", name, ": elements with ", n, " nodes are not supported.");

  RawMesh mesh;
  for (std::size_t at = 0; at < table.values.size(); at += n)
    mesh.add_element(shape, &table.values[at], n);
  return mesh;
}
} // namespace

RawMesh read_fenics_hdf5(const std::string &path)
{
  const Hdf5File file(path);
  const std::vector<std::string> names = file.datasets();
  const auto find = [&](const std::string &group, const char *name, const char *other_name)
  {
    for (const char *candidate : {name, other_name})
      if (std::count(names.begin(), names.end(), group + candidate) > 0)
        return group + candidate;
    return std::string();
  };
  std::vector<std::string> groups;
  for (const std::string &name : names)
    if (const std::size_t slash = name.rfind('/'); name.substr(slash) == "/topology")
      groups.push_back(name.substr(0, slash + 1));

  RawMesh mesh;
  bool is_flat = false;
  for (const std::string &group : groups)
    if (const std::string name = find(group, "coordinates", "geometry"); !name.empty())
    {
      const Hdf5File::Array coordinates = file.read(name);
      RawMesh nodes;
      add_nodes(nodes, coordinates.values, coordinates.shape.size() == 2 ? coordinates.shape[1] : 0,
                concatenate(path, ", dataset ", name));
      const bool flat = std::all_of(nodes.nodes.begin(), nodes.nodes.end(),
                                    [](const Point &p) { return p[2] == 0; });
      RawMesh candidate = read_elements(file, group + "topology", flat, path);
      if (std::pair(candidate.dimension(), candidate.shapes.size()) >
          std::pair(mesh.dimension(), mesh.shapes.size()))
      {
        mesh = std::move(candidate);
        mesh.nodes = std::move(nodes.nodes);
        is_flat = flat;
      }
    }
  if (mesh.shapes.empty())
    throw InputError(path, ": no group has both a 'topology' and 'coordinates' or a 'geometry'. If "
                           "there is an XDMF file for it, name that.");

  for (const std::string &group : groups)
    if (const std::string name = find(group, "values", "Values"); !name.empty())
    {
      const RawMesh tagged = read_elements(file, group + "topology", is_flat, path);
      const std::vector<double> values = file.read(name).values;
      if (values.size() != tagged.shapes.size())
        throw InputError(path, ", dataset ", name, ": there are ", values.size(), " values for ",
                         tagged.shapes.size(), " elements.");
      const std::string folder = group.substr(0, group.size() - 1);
      transfer_array(mesh, folder.substr(folder.rfind('/') + 1), tagged, values);
    }
  return mesh;
}
} // namespace emi
