#include "bddc/constraints/adaptive_eigenmodes.h"

#include "bddc/local/constrained_solver.h"
#include "bddc/weights/deluxe.h"

namespace emi::bddc
{
namespace
{
DenseMatrix averaging_energy(const GroupBlocks::Blocks &schur)
{
  const std::vector<DenseMatrix> weights = deluxe_weights(schur);
  const unsigned n = schur[0]->n_rows;
  DenseMatrix energy(n, n);
  for (unsigned j = 0; j < schur.size(); ++j)
  {
    DenseMatrix others(n, n);
    for (unsigned i = 0; i < schur.size(); ++i)
      if (i != j)
        others.add(1, *schur[i]);
    energy.add(1, weights[j].transposed() * (others * weights[j]));
  }
  return energy;
}

DenseMatrix find_eigenmodes(const GroupBlocks::Blocks &schur, const GroupBlocks::Blocks &neumann,
                            const double threshold)
{
  const unsigned n = schur[0]->n_rows;
  DenseMatrix compliance(n, n);
  for (const auto &block : neumann)
    compliance.add(1, *block);

  // With A = R Rᵀ the problem is Rᵀ B⁻¹ R y = λ y, and A ψ = R y.
  const DenseMatrix root = semidefinite_root(averaging_energy(schur));
  if (root.n_columns == 0)
    return {n, 0};
  return root * eigenvectors_above(root.transposed() * (compliance * root), threshold);
}
} // namespace

void add_adaptive_eigenmodes(const LocalSchurs &locals, const std::vector<char> &contested,
                             const double threshold, PrimalConstraints &constraints)
{
  const Interface &interface = locals.interface;
  std::vector<char> wanted = contested;
  for (unsigned g = 0; g < wanted.size(); ++g)
    if (!constraints.has_mean(g))
      wanted[g] = 0;

  const auto solvers = ConstrainedSolvers<double>(locals, locals, constraints).of_part;
  std::vector<const void *> kinds(solvers.size());
  for (unsigned p = 0; p < solvers.size(); ++p)
    kinds[p] = solvers[p].get();
  GroupBlocks schur_of = schur_blocks(locals, wanted);
  GroupBlocks neumann_of(
      interface, kinds,
      [&](const unsigned part, const std::vector<unsigned> &members)
      { return solvers[part]->block(members); },
      wanted);

  // Eigenvectors are not unique, so the owner of a group finds them for all its holders.
  std::map<std::pair<GroupBlocks::Blocks, GroupBlocks::Blocks>, std::shared_ptr<const DenseMatrix>>
      known;
  mpi::Mail mail;
  const auto treat = [&](const unsigned g)
  {
    const Interface::Group &group = interface.groups()[g];
    const std::pair blocks(schur_of(g), neumann_of(g));
    const auto found = known.find(blocks);
    const auto eigenmodes =
        found != known.end()
            ? found->second
            : as_eigenmodes(find_eigenmodes(blocks.first, blocks.second, threshold));
    if (GroupBlocks::may_recur(blocks.first) && GroupBlocks::may_recur(blocks.second))
      known[blocks] = eigenmodes;
    constraints.add_eigenmodes(g, eigenmodes);
    for (const int rank : other_ranks(interface, group))
      mail[rank] << interface.layout().index(group.start) << eigenmodes->n_columns
                 << eigenmodes->values;
  };
  mpi::collectively(interface.communicator(),
                    [&]
                    {
                      for (unsigned g = 0; g < wanted.size(); ++g)
                        if (wanted[g] != 0 && interface.is_owned(interface.groups()[g]))
                          treat(g);
                    });

  for (auto &[rank, message] : mpi::exchange(interface.communicator(), std::move(mail)))
    while (!message.at_end())
    {
      const unsigned g = group_named(interface, message.take<GlobalIndex>());
      auto eigenmodes =
          std::make_shared<DenseMatrix>(interface.groups()[g].size, message.take<unsigned>());
      message >> eigenmodes->values;
      constraints.add_eigenmodes(g, eigenmodes);
    }
}
} // namespace emi::bddc
