#include "views/lead_field.h"

#include <emi/base/error.h>

namespace emi
{
namespace
{
/// Gives all ports that are linked one value, and each patch that of the bath behind it.
void take_out_jumps(Vector &field, const CellNetwork &network)
{
  for (bool has_changed = true; has_changed;)
  {
    has_changed = false;
    for (const CellNetwork::Link &link : network.links)
    {
      has_changed = has_changed || field[link.plus] != field[link.minus];
      field[link.plus] = field[link.minus] = std::min(field[link.plus], field[link.minus]);
    }
    field.layout().min_copies(field.data());
    has_changed = mpi::any(field.layout().communicator(), has_changed);
  }
  for (unsigned cell = 0; cell < network.taps.size(); ++cell)
  {
    SparseMatrix voltages;
    network.append_voltages(cell, voltages);
    for (unsigned patch = 0; patch < voltages.n_rows(); ++patch)
      field[network.ports[cell].first[patch]] -= voltages.row_times(patch, field.data());
  }
}
} // namespace

void express_by_voltages(Vector &functional, const CellNetwork &network,
                         const UnassembledSystem &system, const ImplicitStage &stage)
{
  Vector field(functional.layout());
  if (!stage.respond(functional, field))
    throw NumericalError("The solver did not converge for the lead field of an electrode. Raise "
                         "'Solver/Maximum iterations', or use another method.");
  take_out_jumps(field, network);

  Vector whole(system.layout());
  stage.solver().extend(whole, field, nullptr);
  Vector product(system.layout());
  for (const UnassembledSystem::Part &part : system.parts())
    for (const auto &[matrix, sign] : {std::pair(part.matrix.get(), 1.), {part.mass.get(), -1.}})
      matrix->for_each([&, sign = sign](const unsigned i, const unsigned j, const double value)
                       { product[part.positions[i]] += sign * value * whole[part.positions[j]]; });
  product.sum_copies();
  stage.solver().condense(field, product);
  functional.add(-1, field);
}
} // namespace emi
