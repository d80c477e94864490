#include "reduction/reducer.h"

#include "base/boxes.h"
#include "base/machine.h"
#include "base/text.h"
#include "discretization/point_values.h"
#include "resolution/probe_search.h"

namespace emi
{
namespace
{
double distance(const Box &box, const Point &p)
{
  Point gap;
  for (unsigned d = 0; d < 3; ++d)
    gap[d] = p[d] - std::clamp(p[d], box.lower[d], box.upper[d]);
  return norm(gap);
}

/// A node of an item, as the item of a Nearest.
std::size_t packed(const unsigned item, const unsigned node)
{
  return std::size_t{item} << 32 | node;
}

std::pair<unsigned, unsigned> unpacked(const std::size_t number)
{
  return {number >> 32, number & UINT32_MAX};
}
} // namespace

Reducer::Reducer(MPI_Comm comm, MeshSource source, const Material &material,
                 const Membrane &membrane, const Lengths &wanted_lengths)
    : comm(comm),
      material(material),
      lengths(wanted_lengths),
      stream(comm, std::move(source)),
      bath_reducer(stream, lengths.bath_grid(comm, stream, material),
                   material.extracellular_conductivity),
      cell_reducer(stream, bath_reducer, material, membrane, lengths),
      has_membrane(stream.n_own(), false)
{
}

void Reducer::load(const std::vector<unsigned> &parcel)
{
  stream.load(parcel);
  bath_reducer.drop_unloaded();
}

void Reducer::search_outwards(const Point &target, const bool in_cells, const Nearest &nearest,
                              const std::function<void(unsigned)> &search)
{
  std::vector<std::pair<double, unsigned>> heap;
  for (unsigned i = 0; i < stream.n_own(); ++i)
    if (in_cells ? has_membrane[i] : stream.items()[i].cell == bath)
      heap.emplace_back(-distance(stream.items()[i].reach, target), i);
  std::make_heap(heap.begin(), heap.end());
  for (; !heap.empty() && -heap.front().first <= nearest.distance(); heap.pop_back())
  {
    load({heap.front().second});
    search(heap.front().second);
    std::pop_heap(heap.begin(), heap.end());
  }
}

TissueSampling::Probe Reducer::membrane_probe(const Point &target, const double largest_face)
{
  Nearest nearest(target);
  search_outwards(target, true, nearest,
                  [&](const unsigned item)
                  {
                    const std::vector<Place> places =
                        Surroundings(stream, item).places(stream[item].subdomain);
                    for (unsigned i = 0; i < places.size(); ++i)
                      nearest.offer(places[i].position, places[i].cell, packed(item, i));
                  });
  std::optional<unsigned> patch;
  const auto voltage_at = [&](const std::size_t number)
  {
    const unsigned item = unpacked(number).first;
    const unsigned node = unpacked(number).second;
    load({item});
    const std::shared_ptr<const CellModel> model = cell_reducer.reduce(item);
    const unsigned dof = stream[item].space().surface_dofs[model->surroundings->nodes[node]];
    patch = patches_at_nodes(item, *model)[node];
    Combination terms;
    for (unsigned port = 0; port < model->basis->modes.n_columns; ++port)
      terms.add(unknown_of(stream.items()[item].id, port), model->basis->modes(dof, port));
    cell_reducer.for_each_hat(
        item, *model->surroundings, node,
        [&](const CellModel::Hat &hat, const double value)
        { terms.add(bath_reducer.unknown(cell_reducer.shard(item, hat)), -value); });
    return terms;
  };
  TissueSampling::Probe probe = decide_probe(comm, nearest, largest_face, voltage_at);
  probe.node = patch;
  return probe;
}

std::vector<unsigned> Reducer::patches_at_nodes(const unsigned item, const CellModel &model) const
{
  std::vector<unsigned> patches(model.surroundings->nodes.size());
  model.ports.patches.sites.for_each([&](const unsigned patch, const unsigned node, double)
                                     { patches[node] = first_patches[item] + patch; });
  return patches;
}

TissueSampling::Probe Reducer::bath_probe(const Point &target, const double largest_face)
{
  Nearest nearest(target);
  search_outwards(target, false, nearest,
                  [&](const unsigned item)
                  {
                    for (unsigned dof = 0; dof < stream[item].space().n_dofs(); ++dof)
                      nearest.offer(stream[item].subdomain.point(dof), 0, packed(item, dof));
                  });
  const auto potential_at = [&](const std::size_t number)
  {
    const auto [item, dof] = unpacked(number);
    load({item});
    const auto [indices, hats] = expansion(item);
    Combination terms;
    for (unsigned k = hats.row_start[dof]; k < hats.row_start[dof + 1]; ++k)
      terms.add(indices[hats.columns[k]], hats.values[k]);
    return terms;
  };
  return decide_probe(comm, nearest, largest_face, potential_at);
}

Combination Reducer::sum_in_bath(const std::vector<Point> &points)
{
  Box box;
  for (const Point &point : points)
    box.include(point);
  Combination sum;
  for (unsigned item = 0; item < stream.n_own(); ++item)
  {
    if (stream.items()[item].cell != bath || !stream.items()[item].reach.meets(box.widened(1e-3)))
      continue;
    load({item});
    const Detail::Expansion hats = expansion(item);
    visit_point_values(stream[item].subdomain, points,
                       [&](const unsigned dof, const double weight)
                       {
                         const SparseMatrix &matrix = hats.matrix;
                         for (unsigned k = matrix.row_start[dof]; k < matrix.row_start[dof + 1];
                              ++k)
                           sum.add(hats.indices[matrix.columns[k]], weight * matrix.values[k]);
                       });
  }
  return sum;
}

Detail::Expansion Reducer::expansion(const unsigned item)
{
  Detail::Expansion result;
  if (stream.items()[item].cell == bath)
  {
    result.matrix = bath_reducer.hats(item).at_nodes;
    for (unsigned k = 0; k < result.matrix.n_columns; ++k)
      result.indices.push_back(bath_reducer.unknown(bath_reducer.first_shard(item) + k));
    return result;
  }

  const std::shared_ptr<const CellModel> model = cell_reducer.reduce(item);
  const unsigned n_dofs = stream[item].space().n_dofs();
  std::vector<SparseMatrix::Entry> entries;
  for (unsigned port = 0; port < model->ports.ports.size(); ++port)
  {
    result.indices.push_back(unknown_of(stream.items()[item].id, port));
    for (unsigned dof = 0; dof < n_dofs; ++dof)
      entries.push_back({dof, port, model->basis->modes(dof, port)});
  }
  result.matrix = SparseMatrix(n_dofs, result.indices.size(), entries);
  return result;
}

Detail Reducer::detail(const Box &box)
{
  std::vector<unsigned> chosen;
  Box around_cells;
  double n_vertices = 0;
  const auto choose = [&](const bool cells, const Box &region)
  {
    for (unsigned i = 0; i < stream.n_own(); ++i)
      if (const MeshStream::Item &item = stream.items()[i];
          (item.cell != bath) == cells && item.reach.meets(region))
      {
        chosen.push_back(i);
        around_cells.include(item.reach);
        n_vertices += item.n_vertices;
      }
  };
  choose(true, box);
  if (!mpi::any(comm, !chosen.empty()))
    throw InputError("The 'Output/Detail box' meets no cell. Check its corners, which are in µm.");
  choose(false, union_of_ranks(comm, around_cells));
  constexpr double bytes_per_unknown = 1000;
  if (const double n = mpi::sum(comm, n_vertices) *
                       std::pow(stream.settings().degree, stream.settings().dimension);
      n * bytes_per_unknown > total_memory(comm))
    throw InputError("The 'Output/Detail box' holds about ", format_number(n, 2),
                     " unknowns, which is too many for the memory. Make it smaller.");

  std::sort(chosen.begin(), chosen.end());
  Detail detail;
  load(chosen);
  for (const unsigned item : chosen)
  {
    detail.expansions.push_back(expansion(item));
    if (stream.items()[item].cell == bath)
      continue;
    const std::shared_ptr<const CellModel> model = cell_reducer.reduce(item);
    const std::vector<Place> places = model->surroundings->places(stream[item].subdomain);
    const std::vector<unsigned> patches = patches_at_nodes(item, *model);
    for (std::size_t i = 0; i < places.size(); ++i)
      detail.sources.push_back({{places[i].cell, places[i].position}, patches[i]});
  }
  load({});
  detail.tissue =
      std::make_unique<Tissue>(comm, stream.meshes(chosen), stream.settings(), material);
  return detail;
}
} // namespace emi
