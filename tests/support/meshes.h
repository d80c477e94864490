#pragma once

#include "geometry/tensor_grid.h"

#include <random>

namespace emi::test
{
/// A box of equal quadrilaterals or hexahedra, or of the simplices that they are cut into.
SubdomainMesh box_mesh(unsigned dimension, const Box &box, const Index3 &counts, bool simplices);

/// A disc of triangles, or a ring if the inner radius is not zero.
SubdomainMesh ring_mesh(double inner, double outer, unsigned n_rings, unsigned n_sectors);

/// Renumbers vertices and elements, and turns and mirrors each element.
void shuffle(SubdomainMesh &mesh, unsigned dimension, std::mt19937 &random);

/// The meshes as one, with the tag of each, joined where vertices coincide.
SubdomainMesh joined(const std::vector<SubdomainMesh> &meshes);

/// In Gmsh's format 2.2.
std::string as_gmsh(const SubdomainMesh &mesh, unsigned dimension);

/// Two cells with the tags 1 and 2 in a row, in a bath with the tag 0.
SubdomainMesh two_cells(unsigned dimension, bool simplices);
} // namespace emi::test
