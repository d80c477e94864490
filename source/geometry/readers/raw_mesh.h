#pragma once

#include <emi/geometry/arrays.h>

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace emi
{
/// Corners are in the order that VTK and Gmsh share: around a quadrilateral, and a hexahedron's
/// bottom.
enum class Shape : char
{
  point_or_line,
  triangle,
  quadrilateral,
  tetrahedron,
  hexahedron
};

constexpr unsigned n_corners(const Shape shape)
{
  constexpr unsigned counts[] = {0, 3, 4, 4, 8};
  return counts[static_cast<unsigned>(shape)];
}

constexpr unsigned dimension_of(const Shape shape)
{
  return shape == Shape::point_or_line ? 1 : shape < Shape::tetrahedron ? 2 : 3;
}

/**
 * What a mesh file holds, in the file's order and length unit.
 *
 * If several ranks have read it, each has a slice of the nodes, and a run of the elements with
 * their arrays. The corners count the nodes of all. The members that are const are then collective,
 * and those that drop or append do not apply.
 */
struct RawMesh
{
  /// Adds an element by its first nodes, counted from zero. More than its corners make it curved.
  template <typename Index>
  void add_element(const Shape shape, const Index *element_nodes, const std::size_t n_nodes)
  {
    shapes.push_back(shape);
    for (unsigned c = 0; c < n_corners(shape); ++c)
      // An index that does not fit is out of range in any case.
      corners.push_back(element_nodes[c] >= 0 && element_nodes[c] < INT32_MAX
                            ? static_cast<unsigned>(element_nodes[c])
                            : UINT32_MAX);
    has_curved_elements =
        has_curved_elements || (n_corners(shape) > 0 && n_nodes > n_corners(shape));
  }

  /// The highest dimension of an element; zero if there is none.
  unsigned dimension() const;

  /// On all ranks.
  std::uint64_t n_nodes() const;
  std::uint64_t n_elements() const;

  /// The positions of some nodes. That of a number which is out of range is not a number.
  std::vector<Point> positions(const std::vector<unsigned> &numbers) const;

  /// Adds the nodes and elements of another piece. Only arrays that all pieces have are kept.
  void append(const RawMesh &piece);

  /// Removes the elements that @p is_dropped flags.
  void drop_elements(const std::vector<char> &is_dropped);

  /// Whether no two elements share a node, as in the files that deal.II writes.
  bool has_private_nodes() const;

  MPI_Comm comm = MPI_COMM_SELF;
  std::vector<Point> nodes;
  std::vector<Shape> shapes;
  std::vector<unsigned> corners;
  bool has_curved_elements = false;

  /// Whether the mesh was cut into pieces for storage, which then repeat their common nodes.
  bool has_pieces = false;

  /// Arrays with one number per element, by name: the candidates for the tags.
  std::map<std::string, std::vector<double>> arrays;

  /// The array that the format itself means for tags, if there is one.
  std::string preferred_array;

  /// Arrays that seldom are tags, such as flags and colours. They count if no other can be.
  std::set<std::string> unlikely_arrays;

  /// The tags in #preferred_array that have names, by dimension and name.
  std::multimap<std::pair<unsigned, std::string>, std::int64_t> named_tags;

  /// The tags that the format itself marks as bath.
  std::set<std::int64_t> bath_tags;

  /// If the file names tags that none of its elements has: why, and what to do about it.
  std::string lost_names;

  /// Remarks for the user.
  std::vector<std::string> notes;
};

/// Thrown on all ranks by a reader that finds that it cannot take its file in slices.
struct NeedsWholeFile : std::exception
{
};

/// Whether a file has a format that several ranks can read in slices: XDMF or HDF5.
bool is_sliceable_mesh(const std::string &path);

/**
 * Reads a mesh in any supported format. Throws InputError with the file and the place. Collective,
 * and for one rank unless is_sliceable_mesh().
 */
RawMesh read_mesh_file(const std::string &path, MPI_Comm comm = MPI_COMM_SELF);

/// Messages call the mesh by that @p name.
RawMesh read_mesh_arrays(const MeshArrays &arrays, const std::string &name);

/// The contents of a mesh file; as UTF-8 if it starts with a byte order mark.
std::string read_mesh_bytes(const std::string &path);

RawMesh read_gmsh(const std::string &path, std::string_view bytes);
RawMesh read_vtu(const std::string &path, std::string_view bytes); ///< Also a `.pvtu`.
RawMesh read_legacy_vtk(const std::string &path, std::string_view bytes);
RawMesh read_xdmf(const std::string &path, std::string bytes, MPI_Comm comm);
RawMesh read_fenics_hdf5(const std::string &path, MPI_Comm comm);
RawMesh read_medit(const std::string &path, std::string_view bytes);

/// @p base is the path without an extension.
RawMesh read_carp(const std::string &base);
} // namespace emi
