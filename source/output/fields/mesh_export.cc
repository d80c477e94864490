#include "output/fields/mesh_export.h"

#include "base/file.h"
#include "base/mpi.h"
#include "base/point_finder.h"
#include "base/text.h"
#include "discretization/space.h"

#include <filesystem>
#include <utility>

namespace emi
{
namespace
{
struct Element
{
  std::int64_t label; ///< Zero in the bath, and else one more than the cell's number.
  std::int64_t tag;
  unsigned n_corners;
  std::array<unsigned, 8> corners; ///< In the order of VTK and Gmsh.
};

struct WholeMesh
{
  /// Only rank 0 gets it.
  explicit WholeMesh(const Tissue &tissue);

  /// Of VTK, or of Gmsh.
  unsigned type_of(const Element &element, const bool in_gmsh) const
  {
    const std::size_t shape = 2 * (dimension - 2) + (element.n_corners > dimension + 1 ? 1 : 0);
    return in_gmsh ? 2 + shape : std::array{5, 9, 10, 12}[shape];
  }

  unsigned dimension;
  std::vector<Point> nodes;
  std::vector<Element> elements;

private:
  void add(const Subdomain &subdomain);
  void join_nodes(double tolerance);
};

WholeMesh::WholeMesh(const Tissue &tissue) : dimension(tissue.dimension())
{
  MPI_Comm comm = tissue.communicator();
  double smallest_face = Box::far;
  for (const Subdomain &subdomain : tissue.subdomains())
  {
    add(subdomain);
    smallest_face =
        std::min(smallest_face, SubdomainAccess::space(subdomain).surface->smallest_face);
  }
  const std::uint64_t first = mpi::offset(comm, std::uint64_t{nodes.size()});
  for (Element &element : elements)
    for (unsigned &corner : element.corners)
      corner += first;
  nodes = mpi::gather(comm, nodes);
  elements = mpi::gather(comm, elements);
  std::stable_sort(elements.begin(), elements.end(),
                   [](const Element &a, const Element &b) { return a.label < b.label; });
  join_nodes(1e-5 * -mpi::max(comm, -smallest_face));
}

void WholeMesh::add(const Subdomain &subdomain)
{
  const Space &space = SubdomainAccess::space(subdomain);
  const unsigned first = nodes.size();
  for (unsigned i = 0; i < space.n_dofs(); ++i)
    nodes.push_back(subdomain.point(i));
  for (unsigned e = 0; e < space.n_elements(); ++e)
  {
    Element element{subdomain.cell() + 1,
                    SubdomainAccess::tag_of(subdomain, e),
                    space.reference->n_corners,
                    {}};
    for (unsigned c = 0; c < element.n_corners; ++c)
      element.corners[c] = first + space.dofs_of(e)[c];
    // They go round a quadrilateral, where deal.II goes row by row.
    for (unsigned c = 2; c < element.n_corners && element.n_corners > dimension + 1; c += 4)
      std::swap(element.corners[c], element.corners[c + 1]);
    elements.push_back(element);
  }
}

void WholeMesh::join_nodes(const double tolerance)
{
  const std::vector<Point> all = std::exchange(nodes, {});
  const PointFinder finder(all, tolerance);
  std::vector<unsigned> number(all.size(), no_index);
  for (Element &element : elements)
    for (unsigned c = 0; c < element.n_corners; ++c)
    {
      const unsigned own = element.corners[c];
      if (number[own] == no_index)
      {
        unsigned &joined = number[finder.first_near(all[own])];
        if (joined == no_index)
        {
          joined = nodes.size();
          nodes.push_back(all[own]);
        }
        number[own] = joined;
      }
      element.corners[c] = number[own];
    }
}

std::string coordinates(const Point &p)
{
  return format_number(p[0]) + " " + format_number(p[1]) + " " + format_number(p[2]) + "\n";
}

std::string corner_list(const Element &element, const unsigned first_number)
{
  std::string text;
  for (unsigned c = 0; c < element.n_corners; ++c)
    text += " " + std::to_string(first_number + element.corners[c]);
  return text;
}

/// As text, which keeps all digits and which the most programs read.
std::string as_vtu(const WholeMesh &mesh)
{
  std::string text = concatenate(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\">\n"
      "<UnstructuredGrid>\n<Piece NumberOfPoints=\"",
      mesh.nodes.size(), "\" NumberOfCells=\"", mesh.elements.size(),
      "\">\n<Points>\n<DataArray type=\"Float64\" NumberOfComponents=\"3\" format=\"ascii\">\n");
  for (const Point &node : mesh.nodes)
    text += coordinates(node);
  text += "</DataArray>\n</Points>\n<Cells>\n";
  const auto add = [&](const char *type, const char *name, const auto &text_of)
  {
    text += concatenate("<DataArray type=\"", type, "\" Name=\"", name, "\" format=\"ascii\">\n");
    for (const Element &element : mesh.elements)
      text += text_of(element) + "\n";
    text += "</DataArray>\n";
  };
  std::size_t end = 0;
  add("Int64", "connectivity", [](const Element &e) { return corner_list(e, 0); });
  add("Int64", "offsets", [&](const Element &e) { return std::to_string(end += e.n_corners); });
  add("UInt8", "types", [&](const Element &e) { return std::to_string(mesh.type_of(e, false)); });
  text += "</Cells>\n<CellData Scalars=\"label\">\n";
  add("Int64", "label", [](const Element &e) { return std::to_string(e.label); });
  add("Int64", "tag", [](const Element &e) { return std::to_string(e.tag); });
  return text + "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

/// Version 2.2. Gmsh counts from 1, so the bath is the group 1, and cell 0 the group 2.
std::string as_gmsh(const WholeMesh &mesh)
{
  std::string text =
      concatenate("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n", mesh.dimension,
                  " 1 \"bath\"\n$EndPhysicalNames\n$Nodes\n", mesh.nodes.size(), "\n");
  for (std::size_t i = 0; i < mesh.nodes.size(); ++i)
    text += std::to_string(i + 1) + " " + coordinates(mesh.nodes[i]);
  text += concatenate("$EndNodes\n$Elements\n", mesh.elements.size(), "\n");
  std::size_t number = 0;
  for (const Element &element : mesh.elements)
    text += concatenate(++number, " ", mesh.type_of(element, true), " 2 ", element.label + 1, " ",
                        element.label + 1, corner_list(element, 1), "\n");
  text += concatenate("$EndElements\n$ElementData\n1\n\"tag\"\n1\n0\n3\n0\n1\n",
                      mesh.elements.size(), "\n");
  for (std::size_t e = 0; e < mesh.elements.size(); ++e)
    text += std::to_string(e + 1) + " " + std::to_string(mesh.elements[e].tag) + "\n";
  return text + "$EndElementData\n";
}
} // namespace

MeshExport::MeshExport(std::string file, const bool may_replace) : path(std::move(file))
{
  const std::string ending = fold(std::filesystem::path(path).extension().string());
  is_gmsh = ending == ".msh";
  if (!is_gmsh && ending != ".vtu")
    throw InputError("The mesh can be exported to a file that ends in .vtu or .msh, but not to '",
                     path, "'.");
  if (std::error_code ignored; std::filesystem::exists(path, ignored) && !may_replace)
    throw InputError("'", path, "' exists. Choose another name, or add --overwrite.");
}

void MeshExport::write(const Tissue &tissue, const Console &console) const
{
  const WholeMesh mesh(tissue);
  mpi::on_first_rank(tissue.communicator(),
                     [&] { replace_file(path, is_gmsh ? as_gmsh(mesh) : as_vtu(mesh)); });
  const auto has_weights = [](const Subdomain &subdomain)
  { return !SubdomainAccess::space(subdomain).surface->area_weights.empty(); };
  if (mpi::any(tissue.communicator(),
               std::any_of(tissue.subdomains().begin(), tissue.subdomains().end(), has_weights)))
    console.warn(
        "A mesh cannot hold the area correction, so its membranes have the staircase's area.");
  console.say("Wrote ", mesh.elements.size(), " elements, in µm, to '", path,
              "'. To read them back, set ",
              is_gmsh ? "'Bath tags = bath'." : "'Tag array = label'.");
}
} // namespace emi
