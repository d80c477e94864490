#pragma once

#include "discretization/reference_element.h"

namespace emi
{
/// The elements of a mesh with their unknowns, in plain arrays.
struct ElementMesh
{
  unsigned n_dofs() const { return points.size(); }
  unsigned n_elements() const { return dofs.size() / reference->n_dofs; }
  const unsigned *dofs_of(const std::size_t e) const { return &dofs[e * reference->n_dofs]; }

  std::array<Point, 8> corners_of(unsigned e) const;
  Point centre(unsigned e) const;

  /// The elements, sorted into those that are translates of each other, as voxels are.
  struct Shapes
  {
    std::vector<unsigned> of_element;
    std::vector<unsigned> first; ///< For each shape, the first element that has it.
  };

  Shapes shapes() const;

  /// The mesh of some elements. @p origins gets the present number of each of its unknowns.
  ElementMesh part(const std::vector<unsigned> &elements, std::vector<unsigned> &origins) const;

  /// The items that VTK can draw, on the unknowns as points.
  ReferenceElement::Drawing drawing() const;

  const ReferenceElement *reference = nullptr;
  std::vector<Point> points;  ///< Of the unknowns, in µm.
  std::vector<unsigned> dofs; ///< Of each element in turn.
};
} // namespace emi
