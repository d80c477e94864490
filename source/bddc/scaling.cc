#include "bddc/scaling.h"

#include "bddc/deluxe.h"

namespace emi::bddc
{
template <typename Number>
Scaling<Number>::Scaling(const SchurComplement &schur, const ScalingType type,
                         const std::vector<char> &contested)
    : n_shares(round_up(schur.interface().layout().size() + 1, panel_width))
{
  set_diagonal_weights(schur.interface(), type);
  if (type == ScalingType::deluxe)
    set_dense_weights(schur, contested);
}

template <typename Number>
void Scaling<Number>::set_diagonal_weights(const Interface &interface, const ScalingType type)
{
  const auto &parts = interface.system().parts();
  std::map<const SparseMatrix *, std::vector<double>> diagonals;
  for (const UnassembledSystem::Part &part : parts)
    if (std::vector<double> &diagonal = diagonals[part.matrix.get()]; diagonal.empty())
      diagonal = part.matrix->diagonal();

  const auto for_each_claim = [&](const auto &visit)
  {
    for (unsigned p = 0; p < parts.size(); ++p)
    {
      const Interface::Boundary &boundary = interface.boundaries()[p];
      const std::vector<double> &diagonal = diagonals[parts[p].matrix.get()];
      for (unsigned k = 0; k < boundary.unknowns.size(); ++k)
        visit(p, boundary.positions[k],
              type == ScalingType::rho ? parts[p].coefficient : diagonal[boundary.unknowns[k]]);
    }
  };

  Vector total(interface.layout());
  for_each_claim([&](unsigned, const unsigned position, const double claim)
                 { total[position] += claim; });
  total.sum_copies();
  links.resize(parts.size());
  for_each_claim(
      [&](const unsigned p, const unsigned position, const double claim) {
        links[p].push_back({position, static_cast<Number>(claim / total[position])});
      });
}

template <typename Number>
void Scaling<Number>::set_dense_weights(const SchurComplement &schur,
                                        const std::vector<char> &contested)
{
  const Interface &interface = schur.interface();
  GroupBlocks blocks_of = schur_blocks(schur, contested);
  std::map<GroupBlocks::Blocks, const DenseWeights *> known;

  const auto weights_for = [&](const GroupBlocks::Blocks &blocks)
  {
    if (const auto found = known.find(blocks); found != known.end())
      return found->second;
    DenseWeights &weights = *distinct.emplace_back(std::make_unique<DenseWeights>());
    for (unsigned h = 0; h < blocks.size(); ++h)
      if (blocks[h]->trace() > 2 * blocks[weights.stiffest]->trace())
        weights.stiffest = h;
    const std::vector<DenseMatrix> all = deluxe_weights(blocks);
    for (unsigned h = 0; h < blocks.size(); ++h)
      if (h != weights.stiffest)
      {
        weights.plain.emplace_back(all[h]);
        weights.transposed.emplace_back(all[h].transposed());
      }
    if (GroupBlocks::may_recur(blocks))
      known[blocks] = &weights;
    return static_cast<const DenseWeights *>(&weights);
  };

  const auto add_group = [&](const unsigned g)
  {
    const Interface::Group &group = interface.groups()[g];
    const DenseWeights *weights = weights_for(blocks_of(g));
    dense_groups.push_back({weights, group.start, group.size, n_shares});
    for (unsigned h = 0; h < group.holders.size(); ++h)
    {
      const unsigned first = h == weights->stiffest ? group.start : n_shares;
      if (h != weights->stiffest)
        n_shares += round_up(group.size, panel_width);
      if (const Interface::Holder &holder = group.holders[h]; interface.is_local(holder))
      {
        const auto &members = interface.boundaries()[holder.part].facet_of(g).members;
        for (unsigned k = 0; k < group.size; ++k)
          links[holder.part][members[k]] = {first + k, 1};
      }
    }
  };

  mpi::collectively(interface.communicator(),
                    [&]
                    {
                      for (unsigned g = 0; g < contested.size(); ++g)
                        if (contested[g] != 0)
                          add_group(g);
                    });
  product.resize(2 * round_up(largest_dense_group, panel_width));
}

template <typename Number>
void Scaling<Number>::split(const Vector &residual, Number *shares) const
{
  std::copy_n(residual.data(), residual.size(), shares);
  const BlockKernels<Number> &kernels = block_kernels<Number>(false);
  for (const DenseGroup &group : dense_groups)
  {
    Number *rest = shares + group.start;
    const unsigned stride = round_up(group.size, panel_width);
    Number *share = shares + group.first_share;
    for (const PanelMatrix<Number> &weight : group.weights->plain)
    {
      kernels.gather_product(weight.view(), rest, share);
      share += stride;
    }
    for (const Number *taken = shares + group.first_share; taken != share; taken += stride)
      for (unsigned k = 0; k < group.size; ++k)
        rest[k] -= taken[k];
  }
}

template <typename Number>
void Scaling<Number>::merge(Number *shares, Vector &result) const
{
  const BlockKernels<Number> &kernels = block_kernels<Number>(false);
  for (const DenseGroup &group : dense_groups)
  {
    // z = z_s + Σ D_i (z_i − z_s), where s is the stiffest holder.
    Number *sum = shares + group.start;
    const unsigned stride = round_up(group.size, panel_width);
    Number *const first = shares + group.first_share;
    Number *const last = first + stride * group.weights->transposed.size();
    for (Number *share = first; share != last; share += stride)
      for (unsigned k = 0; k < group.size; ++k)
        share[k] -= sum[k];
    const Number *difference = first;
    for (const PanelMatrix<Number> &weight : group.weights->transposed)
    {
      kernels.gather_product(weight.view(), difference, product.data());
      for (unsigned k = 0; k < group.size; ++k)
        sum[k] += product[k];
      difference += stride;
    }
  }
  std::copy_n(shares, result.size(), result.data());
}

template <typename Number>
std::pair<double, double> Scaling<Number>::cost() const
{
  const auto entries = [](const DenseWeights &weights)
  { return 2. * weights.plain.size() * weights.plain[0].n_entries(); };
  std::pair<double, double> total(0, 0);
  for (const auto &weights : distinct)
    total.first += entries(*weights);
  for (const DenseGroup &group : dense_groups)
    total.second += entries(*group.weights);
  return total;
}

template class Scaling<float>;
template class Scaling<double>;
} // namespace emi::bddc
