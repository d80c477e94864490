#include "algebra/factors/region_level.h"

#include "algebra/sparse_tools.h"

namespace emi
{
RegionLevel::RegionLevel(const UnassembledSystem &system)
{
  const IndexLayout &fine = system.layout();
  std::vector<GlobalIndex> names(fine.size());
  for (const UnassembledSystem::Part &part : system.parts())
    for (std::size_t i = 0; i < part.positions.size(); ++i)
      names[part.positions[i]] = part.regions[i] == 0 ? 2 * fine.index(part.positions[i])
                                                      : 2 * GlobalIndex{part.regions[i]} + 1;
  std::vector<GlobalIndex> distinct = names;
  std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  layout = IndexLayout(system.communicator(), std::move(distinct));
  coarse_of = layout.positions(names);

  std::vector<unsigned> sets(layout.size());
  for (unsigned i = 0; i < coarse_of.size(); ++i)
    sets[coarse_of[i]] = system.null_space().sets()[i];
  null_space = NullSpace(layout, std::move(sets), system.null_space().dimension());
  rhs = solution = Vector(layout);
}

SparseMatrix RegionLevel::restricted(const SparseMatrix &summand) const
{
  return renumbered(summand, coarse_of, layout.size(), coarse_of, layout.size());
}

void RegionLevel::set_matrix(SparseMatrix summand)
{
  summand = restricted(summand);
  cycle.emplace(layout, std::move(summand), null_space, Multigrid::Settings());
}

// The shortest step is the commonest, and has a hierarchy of its own. Of the longer ones, which
// double, each two share the one for the length between them.
void RegionLevel::set_shift(const double shift)
{
  const double doublings = 2 * std::ceil((-std::log2(1 + shift) - 0.25) / 2);
  cycle->set_shift(doublings == 0 ? 0 : std::exp2(0.5 - doublings) - 1);
}

void RegionLevel::solve(Vector &correction, const Vector &residual)
{
  const unsigned n_owned = residual.layout().n_owned();
  rhs = 0.;
  for (unsigned i = 0; i < n_owned; ++i)
    rhs[coarse_of[i]] += residual[i];
  rhs.sum_copies();
  cycle->vmult(solution.data(), rhs.data());
  for (unsigned i = 0; i < n_owned; ++i)
    correction[i] = solution[coarse_of[i]];
  std::fill(correction.data() + n_owned, correction.data() + correction.size(), 0.);
}
} // namespace emi
