#include "stepping/held_potentials.h"

#include "base/indices.h"

namespace emi
{
namespace
{
/// The mean of a load's values at each unknown. @p count gets their number, over all ranks.
Vector mean_of(const Load &load, Vector &count)
{
  Vector sum(count.layout());
  const std::vector<unsigned> positions = count.layout().positions(load.indices);
  for (std::size_t k = 0; k < positions.size(); ++k)
  {
    sum[positions[k]] += load.values[k];
    ++count[positions[k]];
  }
  sum.sum_copies();
  count.sum_copies();
  for (unsigned i = 0; i < sum.size(); ++i)
    sum[i] /= std::max(count[i], 1.);
  return sum;
}
} // namespace

HeldPotentials::HeldPotentials(MPI_Comm comm, const std::vector<Load> &potentials,
                               std::vector<LocalProblem> &problems, Clamps &clamps)
{
  const UnassembledSystem system(comm, problems);
  const IndexLayout &layout = system.layout();
  const auto is_clamp = [&](const std::size_t p)
  { return potentials[p].has_kind(Stimulus::Kind::cell_potential); };
  std::vector<char> is_held(layout.size(), 0);
  std::vector<Vector> at_level_one;
  for (std::size_t p = 0; p < potentials.size(); ++p)
  {
    Vector count(layout);
    at_level_one.push_back(mean_of(potentials[p], count));
    for (std::vector<Load> *list : {&values, &through_matrix, &through_mass})
      list->push_back({potentials[p].item});

    bool overlaps = false;
    for (unsigned i = 0; i < layout.size(); ++i)
      if (count[i] > 0)
      {
        overlaps = overlaps || is_held[i] != 0;
        is_held[i] = 1;
        held.push_back(layout.index(i));
        if (at_level_one[p][i] != 0)
          values[p].add(layout.index(i), at_level_one[p][i]);
      }
    if (is_clamp(p) && mpi::any(comm, overlaps))
      throw InputError("The clamp '", potentials[p].item->name,
                       "' holds nodes that another one holds too. Give each its own cells, as with "
                       "'Where = cell == 0'.");
    if (p > 0 && is_clamp(p - 1))
      clamps.add(*potentials[p - 1].item, {count, at_level_one[p], at_level_one[p - 1]}, problems);
  }
  for (LocalProblem &problem : problems)
    take_out(problem, layout, is_held, at_level_one);
}

void HeldPotentials::take_out(LocalProblem &problem, const IndexLayout &layout,
                              const std::vector<char> &is_held,
                              const std::vector<Vector> &at_level_one)
{
  const std::vector<unsigned> positions = layout.positions(problem.indices);
  const std::vector<char> is_held_row = pick(is_held, positions);
  if (std::count(is_held_row.begin(), is_held_row.end(), 1) == 0)
    return;
  const auto reduced =
      [&](const SparseMatrix &original, const bool keeps_diagonal, std::vector<Load> &loads)
  {
    auto matrix = std::make_shared<SparseMatrix>(original);
    std::size_t k = 0;
    original.for_each(
        [&](const unsigned i, const unsigned j, const double value)
        {
          const bool is_kept_diagonal = i == j && keeps_diagonal;
          for (std::size_t p = 0; p < loads.size(); ++p)
            if (const double potential = at_level_one[p][positions[j]];
                potential != 0 && (is_kept_diagonal || is_held_row[i] == 0))
              loads[p].add(problem.indices[i], (i == j ? value : -value) * potential);
          matrix->values[k++] =
              !is_kept_diagonal && (is_held_row[i] != 0 || is_held_row[j] != 0) ? 0 : value;
        });
    return matrix;
  };
  problem.matrix = reduced(*problem.matrix, true, through_matrix);
  if (problem.mass)
    problem.mass = reduced(*problem.mass, false, through_mass);
}

std::vector<GlobalIndex> HeldPotentials::needed_unknowns() const
{
  std::vector<GlobalIndex> indices = indices_of(through_matrix);
  const std::vector<GlobalIndex> further = indices_of(through_mass);
  indices.insert(indices.end(), further.begin(), further.end());
  return indices;
}

void HeldPotentials::attach(const IndexLayout &layout, const ContactTerms &)
{
  for (std::vector<Load> *list : {&values, &through_matrix, &through_mass})
    for (Load &load : *list)
      load.attach(layout);
  // A solver may have eliminated those that are always zero.
  held_positions = layout.positions(held);
  held_positions.erase(std::remove(held_positions.begin(), held_positions.end(), no_index),
                       held_positions.end());
}

void HeldPotentials::hold(Vector &summand, const StageEquation &stage)
{
  if (stage.add_deficit)
  {
    present_values.reinit(summand);
    for (const Load &load : values)
      load.add_to(present_values, 1);
    stage.add_deficit(summand, present_values);
  }
  clear_held(summand);
  for (const Load &load : through_matrix)
    load.add_to(summand, 1);
  for (const Load &load : through_mass)
    load.add_to(summand, stage.shift);
}

void HeldPotentials::clear_held(Vector &x) const
{
  for (const unsigned position : held_positions)
    x[position] = 0;
}
} // namespace emi
