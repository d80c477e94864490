#include "reduction/reduced_electrodes.h"

#include "resolution/electrode_nodes.h"

namespace emi
{
using Kind = Stimulus::Kind;

namespace
{
[[noreturn]] void refuse(const Stimuli::Item &item, const char *what)
{
  throw InputError("The stimulus '", item.name, "' ", what,
                   ", which 'Tissue/Resolution = reduced' does not resolve. Use the full "
                   "resolution, or a stimulus of the type 'membrane current' or 'cell current'.");
}

/// The shards with the most weight at some nodes of a piece.
std::vector<unsigned> nearest_hats(const SparseMatrix &hats, const std::vector<unsigned> &dofs)
{
  std::vector<unsigned> nearest;
  for (const unsigned dof : dofs)
  {
    // Rounding must not decide between two that are equally near.
    unsigned best = hats.row_start[dof];
    for (unsigned k = best; k < hats.row_start[dof + 1]; ++k)
      best = hats.values[k] > hats.values[best] + 1e-6 ? k : best;
    nearest.push_back(hats.columns[best]);
  }
  std::sort(nearest.begin(), nearest.end());
  nearest.erase(std::unique(nearest.begin(), nearest.end()), nearest.end());
  return nearest;
}
} // namespace

ReducedElectrodes::ReducedElectrodes(const Stimuli &stimuli)
{
  bool has_ground = false;
  for (const Stimuli::Item &item : stimuli.items())
  {
    const Kind kind = item.stimulus->kind();
    if (kind == Kind::field)
      refuse(item, "is a shock");
    if (kind == Kind::bath_current)
      refuse(item, "is an electrode in the bath");
    if (kind != Kind::membrane_current)
      list.push_back({&item, {}});
    needs_boundary = needs_boundary || kind == Kind::cell_potential;
    has_ground = has_ground || kind == Kind::bath_potential;
  }
  needs_boundary = needs_boundary && !has_ground;
}

void ReducedElectrodes::add_cell(const Subdomain &cell, const CellModel &model)
{
  for (auto &[item, electrode] : list)
  {
    const ElectrodeNodes nodes(cell, *item->stimulus);
    if (nodes.dofs.empty() || !model.basis)
      continue;
    const bool is_clamp = item->stimulus->kind() == Kind::cell_potential;
    const DenseMatrix &modes = model.basis->modes;
    if (is_clamp && nodes.dofs.size() < modes.n_rows)
      refuse(*item, "clamps only a part of a cell, as a point electrode");
    for (unsigned port = 0; port < modes.n_columns; ++port)
    {
      double value = 0;
      if (is_clamp)
      {
        value = model.ports.means.row_times(port, nodes.values.data());
        electrode.holding.push_back(model.ports.means.row_times(port, nodes.holding.data()));
      }
      else
        for (std::size_t k = 0; k < nodes.dofs.size(); ++k)
          value += modes(nodes.dofs[k], port) * nodes.values[k];
      electrode.values.add(unknown_of(cell.id(), port), value);
    }
  }
}

void ReducedElectrodes::add_piece(const MeshStream &stream, const unsigned item,
                                  BathReducer &bath_reducer)
{
  const Subdomain &piece = stream[item].subdomain;
  const SparseMatrix &hats = bath_reducer.hats(item).at_nodes;
  const unsigned first = bath_reducer.first_shard(item);
  for (auto &[stimulus, electrode] : list)
  {
    const ElectrodeNodes nodes(piece, *stimulus->stimulus);
    if (std::any_of(nodes.values.begin(), nodes.values.end(),
                    [](const double v) { return v != 0; }))
      refuse(*stimulus, "is an electrode in the bath");
    for (const unsigned hat : nearest_hats(hats, nodes.dofs))
      electrode.values.add(first + hat, 0);
  }
  if (!needs_boundary)
    return;
  const CellContacts search(stream[item].surface, stream.surfaces_around(item),
                            stream.settings().bridged_gap);
  for (const unsigned hat : nearest_hats(hats, dofs_on_faces(piece, search.free_faces)))
    outer_boundary.push_back(first + hat);
}

void ReducedElectrodes::name_hats(const BathReducer &bath_reducer)
{
  const auto name = [&](std::vector<GlobalIndex> &shards)
  {
    for (GlobalIndex &shard : shards)
      shard = bath_reducer.unknown(shard);
  };
  name(outer_boundary);
  for (auto &[item, electrode] : list)
    if (!acts_in_cells(item->stimulus->kind()))
      name(electrode.values.indices);
}

const TissueEquations::Electrode &ReducedElectrodes::of(const Stimulus &stimulus) const
{
  return std::find_if(list.begin(), list.end(),
                      [&](const auto &entry) { return entry.first->stimulus.get() == &stimulus; })
      ->second;
}
} // namespace emi
