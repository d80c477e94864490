#pragma once

#include "discretization/element_mesh.h"

#include <emi/base/sparse_matrix.h>

namespace emi
{
/// The integrals that `FEValues` has found on a mesh, once for each shape of element, and their
/// sums.
struct ElementIntegrals
{
  /// ∫ φ_i over @p mesh, in µm^dim.
  std::vector<double> volumes(const ElementMesh &mesh) const;

  /**
   * ∫ σ ∇φ_i·∇φ_j over @p mesh in cm^(dim − 2), for one σ per element or one for all. If the mesh
   * is only a part of the one that was integrated, @p elements has the numbers of its elements.
   */
  SparseMatrix stiffness(const ElementMesh &mesh, const std::vector<double> &sigma,
                         const std::vector<unsigned> &elements = {}) const;

  std::vector<unsigned> shape_of;   ///< For each element.
  std::vector<double> of_values;    ///< For each shape, ∫ φ_i.
  std::vector<double> of_gradients; ///< For each shape, ∫ ∇φ_i·∇φ_j.
};
} // namespace emi
