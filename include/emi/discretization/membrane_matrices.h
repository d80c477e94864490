#pragma once

#include <emi/discretization/tissue.h>

#include <deal.II/base/index_set.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace emi
{
/**
 * The cell-side nodes of a tissue's membranes, where voltages, ionic states and currents live, and
 * the matrices between them and the unknowns. With these and Tissue::local_problems(), a program
 * can advance the model
 *
 *     C du/dt + (A + G) u = −L I(v, w),    v = V u
 *
 * by a scheme of its own.
 */
struct MembraneMatrices
{
  /// Collective.
  explicit MembraneMatrices(const Tissue &tissue);

  dealii::IndexSet owned_dofs;  ///< This rank's rows of u.
  dealii::IndexSet owned_nodes; ///< This rank's rows of v and I: one range, in the order of #nodes.

  /// This rank's nodes, in the order of RunView::membrane_nodes().
  std::vector<Place> nodes;

  /// The membrane that each of them stands for: in cm², and in 2D in cm.
  std::vector<double> areas;

  /// V, from the potentials to the membrane voltages.
  dealii::TrilinosWrappers::SparseMatrix voltage;

  /// L, from outward current densities in µA/cm² to ∫ I [φ].
  dealii::TrilinosWrappers::SparseMatrix load;
};
} // namespace emi
