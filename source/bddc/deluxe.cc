#include "bddc/deluxe.h"

namespace emi::bddc
{
namespace
{
/// 1ᵀ S_GG 1 for each facet.
std::vector<double> energies_of_constants(const LocalSchur &local,
                                          const Interface::Boundary &boundary)
{
  // A few facets at a time, since an unsplit bath has thousands.
  constexpr std::size_t chunk = 16;
  std::vector<double> energies(boundary.facets.size(), 0.);
  for (std::size_t first = 0; first < energies.size(); first += chunk)
  {
    DenseMatrix constants(local.n_boundary(), std::min(chunk, energies.size() - first));
    for (unsigned j = 0; j < constants.n_columns; ++j)
      for (const unsigned member : boundary.facets[first + j].members)
        constants(member, j) = 1;
    const DenseMatrix forces = local * constants;
    for (unsigned j = 0; j < constants.n_columns; ++j)
      for (const unsigned member : boundary.facets[first + j].members)
        energies[first + j] += forces(member, j);
  }
  return energies;
}

/// For each boundary unknown, the number of its facet.
std::vector<unsigned> partition_of(const Interface::Boundary &boundary)
{
  std::vector<unsigned> facet_at(boundary.unknowns.size());
  for (unsigned f = 0; f < boundary.facets.size(); ++f)
    for (const unsigned member : boundary.facets[f].members)
      facet_at[member] = f;
  return facet_at;
}
} // namespace

std::vector<char> contested_groups(const SchurComplement &schur, const double cut_off)
{
  const Interface &interface = schur.interface();
  Vector total(interface.layout());
  Vector minus_largest(interface.layout());
  std::map<std::pair<const LocalSchur *, std::vector<unsigned>>, std::vector<double>> known;
  for (unsigned p = 0; p < interface.boundaries().size(); ++p)
  {
    const Interface::Boundary &boundary = interface.boundaries()[p];
    std::vector<double> &energies = known[{schur.locals()[p], partition_of(boundary)}];
    if (energies.empty())
      energies = energies_of_constants(*schur.locals()[p], boundary);
    for (unsigned f = 0; f < energies.size(); ++f)
    {
      const unsigned start = interface.groups()[boundary.facets[f].group].start;
      total[start] += energies[f];
      minus_largest[start] = std::min(minus_largest[start], -energies[f]);
    }
  }
  total.sum_copies();
  interface.layout().min_copies(minus_largest.data());

  std::vector<char> contested;
  for (const Interface::Group &group : interface.groups())
    contested.push_back(static_cast<char>(
        group.holders.size() > 1 && group.size > 1 && group.size <= largest_dense_group &&
        (cut_off == 0 || -minus_largest[group.start] <= (1 - cut_off) * total[group.start])));
  return contested;
}

GroupBlocks schur_blocks(const SchurComplement &schur, const std::vector<char> &wanted)
{
  return {schur.interface(),
          {schur.locals().begin(), schur.locals().end()},
          [&schur](const unsigned part, const std::vector<unsigned> &members)
          {
            const LocalSchur &local = *schur.locals()[part];
            return rows_of(local * unit_columns(members, local.n_boundary()), members);
          },
          wanted};
}

std::vector<DenseMatrix> deluxe_weights(const GroupBlocks::Blocks &blocks)
{
  const unsigned n = blocks[0]->n_rows;
  DenseMatrix sum(n, n);
  for (const auto &block : blocks)
    sum.add(1, *block);

  // The sum is singular on constants if the group is all that its holders share. A shift, given
  // to the holders in equal parts, keeps the weights' sum at one.
  const double shift = 1e-13 * sum.trace() / n;
  DenseMatrix all(n, n * blocks.size());
  for (unsigned h = 0; h < blocks.size(); ++h)
  {
    std::copy(blocks[h]->values.begin(), blocks[h]->values.end(), &all(0, h * n));
    for (unsigned i = 0; i < n; ++i)
    {
      all(i, h * n + i) += shift;
      sum(i, i) += shift;
    }
  }
  all = solve_positive_definite(std::move(sum), std::move(all));

  std::vector<DenseMatrix> weights(blocks.size(), DenseMatrix(n, n));
  for (unsigned h = 0; h < blocks.size(); ++h)
    std::copy_n(&all(0, h * n), weights[h].values.size(), weights[h].values.begin());
  return weights;
}
} // namespace emi::bddc
