#include <emi/discretization/membrane_matrices.h>

#include "algebra/kernels/matrix_blocks.h"
#include "algebra/sparse_tools.h"
#include "base/mpi.h"
#include "discretization/coupling.h"

#include <numeric>

namespace emi
{
namespace
{
dealii::IndexSet range(const GlobalIndex first, const GlobalIndex end, const GlobalIndex size)
{
  dealii::IndexSet set(size);
  set.add_range(first, end);
  set.compress();
  return set;
}

/// The columns are the cell's unknown at each node, and then the terms of the bath's potentials.
SparseMatrix local_voltage(const MembraneNodes &nodes)
{
  const unsigned n = nodes.size();
  std::vector<SparseMatrix::Entry> entries;
  for (unsigned i = 0; i < n; ++i)
  {
    entries.push_back({i, i, 1});
    for (unsigned k = nodes.first_term[i]; k < nodes.first_term[i + 1]; ++k)
      entries.push_back({i, n + k, -nodes.term_weights[k]});
  }
  return {n, n + nodes.first_term.back(), entries};
}

std::vector<MatrixBlock> load_blocks(const Coupling &coupling, const GlobalIndex first_node)
{
  std::vector<MatrixBlock> blocks;
  for (const Contact &contact : coupling.contacts)
  {
    if (!contact.is_membrane())
      continue;
    std::vector<GlobalIndex> columns;
    for (const unsigned node : contact.membrane_nodes)
      columns.push_back(node == no_index ? no_unknown : first_node + node);
    blocks.push_back({contact.mass.matrix.get(), contact.mass.factor, contact.plus, columns});
    blocks.push_back({contact.mass.matrix.get(), -contact.mass.factor, contact.minus, columns});
  }
  return blocks;
}
} // namespace

MembraneMatrices::MembraneMatrices(const Tissue &tissue)
    : owned_dofs(range(tissue.owned_range().first, tissue.owned_range().second, tissue.n_dofs())),
      nodes(coupling_of(tissue).membrane.places),
      areas(coupling_of(tissue).membrane.areas)
{
  MPI_Comm comm = tissue.communicator();
  const GlobalIndex first = mpi::offset(comm, nodes.size());
  owned_nodes = range(first, first + nodes.size(), mpi::sum<GlobalIndex>(comm, nodes.size()));

  const MembraneNodes &membrane = coupling_of(tissue).membrane;
  const SparseMatrix local = local_voltage(membrane);
  MatrixBlock block{&local, 1, std::vector<GlobalIndex>(nodes.size()), membrane.indices(tissue)};
  std::iota(block.rows.begin(), block.rows.end(), first);
  block.columns.insert(block.columns.end(), membrane.term_indices.begin(),
                       membrane.term_indices.end());
  assemble_blocks({block}, owned_nodes, owned_dofs, comm, voltage);
  assemble_blocks(load_blocks(coupling_of(tissue), first), owned_dofs, owned_nodes, comm, load);
}
} // namespace emi
