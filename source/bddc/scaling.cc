#include "bddc/scaling.h"

#include "base/algebra/sparse_tools.h"
#include "bddc/deluxe.h"

#include <utility>

namespace emi::bddc
{
namespace
{
template <typename Number>
std::vector<std::vector<Number>> diagonal_weights(const Interface &interface,
                                                  const ScalingType type)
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
  std::vector<std::vector<Number>> weights(parts.size());
  for_each_claim([&](const unsigned p, const unsigned position, const double claim)
                 { weights[p].push_back(static_cast<Number>(claim / total[position])); });
  return weights;
}
} // namespace

template <typename Number>
Scaling<Number>::DenseWeights::DenseWeights(const GroupBlocks::Blocks &blocks)
    : size(blocks[0]->n_rows)
{
  for (unsigned h = 0; h < blocks.size(); ++h)
    if (blocks[h]->trace() > 2 * blocks[stiffest]->trace())
      stiffest = h;
  const std::vector<DenseMatrix> all = deluxe_weights(blocks);
  for (unsigned h = 0; h < blocks.size(); ++h)
    if (h != stiffest)
    {
      plain.emplace_back(all[h]);
      transposed.emplace_back(all[h].transposed());
    }
}

template <typename Number>
Scaling<Number>::Scaling(const SchurComplement &schur, const ScalingType type,
                         const std::vector<char> &contested, Links &links)
    : n_shares(schur.interface().layout().size())
{
  for (const Interface::Boundary &boundary : schur.interface().boundaries())
    links.places.push_back(boundary.positions);
  links.weights = diagonal_weights<Number>(schur.interface(), type);
  if (type == ScalingType::deluxe)
    set_dense_weights(schur, contested, links);
}

template <typename Number>
void Scaling<Number>::set_dense_weights(const SchurComplement &schur,
                                        const std::vector<char> &contested, Links &links)
{
  using Pointer = std::shared_ptr<const DenseWeights>;
  GroupBlocks blocks_of = schur_blocks(schur, contested);
  std::map<GroupBlocks::Blocks, Pointer> known;
  std::vector<unsigned> groups;
  std::vector<Pointer> weights;
  const auto add_group = [&](const unsigned g)
  {
    const GroupBlocks::Blocks blocks = blocks_of(g);
    const auto found = known.find(blocks);
    groups.push_back(g);
    weights.push_back(found != known.end() ? found->second
                                           : std::make_shared<const DenseWeights>(blocks));
    if (GroupBlocks::may_recur(blocks))
      known[blocks] = weights.back();
  };
  mpi::collectively(schur.interface().communicator(),
                    [&]
                    {
                      for (unsigned g = 0; g < contested.size(); ++g)
                        if (contested[g] != 0)
                          add_group(g);
                    });

  for (const Batch<Number> &batch : form_batches<Number>(weights))
    add_team(schur.interface(), *batch.kernels, pick(groups, batch.members),
             weights[batch.members[0]], links);
  other = product = sum = own;
}

template <typename Number>
void Scaling<Number>::add_team(const Interface &interface, const BlockKernels<Number> &kernels,
                               const std::vector<unsigned> &groups,
                               std::shared_ptr<const DenseWeights> weights, Links &links)
{
  const unsigned n = weights->size;
  Team &team = teams.emplace_back(
      Team{std::move(weights), &kernels, static_cast<unsigned>(groups.size()), {}, {}});
  for (unsigned h = 0; h <= team.weights->plain.size(); ++h)
  {
    const bool is_stiffest = h == team.weights->stiffest;
    std::vector<std::vector<unsigned>> places;
    for (const unsigned g : groups)
    {
      const Interface::Group &group = interface.groups()[g];
      places.push_back(
          consecutive(is_stiffest ? group.start : std::exchange(n_shares, n_shares + n), n));
      if (const Interface::Holder &holder = group.holders[h]; interface.is_local(holder))
      {
        const std::vector<unsigned> &members =
            interface.boundaries()[holder.part].facet_of(g).members;
        for (unsigned k = 0; k < n; ++k)
        {
          links.places[holder.part][members[k]] = places.back()[k];
          links.weights[holder.part][members[k]] = 1;
        }
      }
    }
    (is_stiffest ? team.stiffest : team.others.emplace_back()) =
        LaneMap<Number>(kernels, consecutive(0, n), places);
  }
  own.resize(std::max<std::size_t>(own.size(), round_up(n, panel_width) * kernels.width));
}

template <typename Number>
void Scaling<Number>::split(const Vector &residual, Number *shares) const
{
  convert(residual.size(), residual.data(), shares);
  std::fill(shares + residual.size(), shares + n_shares, 0);
  for (const Team &team : teams)
  {
    const std::size_t n = std::size_t{team.weights->size} * team.kernels->width;
    team.stiffest.read(shares, own.data());
    for (std::size_t h = 0; h < team.others.size(); ++h)
    {
      team.kernels->gather_product(team.weights->plain[h].view(), own.data(), product.data());
      team.others[h].add(product.data(), shares);
      team.kernels->add_scaled(n, -1, product.data(), h > 0 ? 1 : 0, sum.data(), sum.data());
    }
    team.stiffest.add(sum.data(), shares);
  }
}

template <typename Number>
void Scaling<Number>::merge(Number *shares, Vector &result) const
{
  // z = z_s + Σ D_i (z_i − z_s), where s is the stiffest holder.
  for (const Team &team : teams)
  {
    const std::size_t n = std::size_t{team.weights->size} * team.kernels->width;
    team.stiffest.read(shares, own.data());
    for (std::size_t h = 0; h < team.others.size(); ++h)
    {
      team.others[h].read(shares, other.data());
      team.kernels->add_scaled(n, 1, other.data(), -1, own.data(), other.data());
      team.kernels->gather_product(team.weights->transposed[h].view(), other.data(),
                                   product.data());
      team.stiffest.add(product.data(), shares);
    }
  }
  convert(result.size(), shares, result.data());
}

template <typename Number>
Cost Scaling<Number>::cost() const
{
  Cost total;
  for (std::size_t t = 0; t < teams.size(); ++t)
    for (const PanelMatrix<Number> &weight : teams[t].weights->plain)
      total.add(2 * weight.cost(), teams[t].n_members,
                t == 0 || teams[t].weights != teams[t - 1].weights);
  return total;
}

template class Scaling<float>;
template class Scaling<double>;
} // namespace emi::bddc
