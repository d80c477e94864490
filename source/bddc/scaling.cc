#include "bddc/scaling.h"

#include "base/algebra/sparse_tools.h"
#include "bddc/deluxe.h"

#include <utility>

namespace emi::bddc
{
namespace
{
template <typename Number>
std::vector<std::vector<Number>>
diagonal_weights(const Interface &interface, const ScalingType type, const EnergyShares *shares)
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
      for (unsigned f = 0; f < boundary.facets.size(); ++f)
        if (shares == nullptr || !shares->is_weak(p, f))
          for (const unsigned k : boundary.facets[f].members)
            visit(p, k, boundary.positions[k],
                  type == ScalingType::rho ? parts[p].coefficient : diagonal[boundary.unknowns[k]]);
    }
  };

  Vector total(interface.layout());
  for_each_claim([&](unsigned, unsigned, const unsigned position, const double claim)
                 { total[position] += claim; });
  total.sum_copies();
  std::vector<std::vector<Number>> weights;
  for (const Interface::Boundary &boundary : interface.boundaries())
    weights.emplace_back(boundary.unknowns.size(), 0);
  for_each_claim(
      [&](const unsigned p, const unsigned k, const unsigned position, const double claim)
      { weights[p][k] = static_cast<Number>(claim / total[position]); });
  return weights;
}

/// The numbers of a group's holders that are not weak.
std::vector<unsigned> strong_holders(const Interface &interface, const EnergyShares *shares,
                                     const unsigned group)
{
  return shares != nullptr ? shares->strong_holders(group)
                           : consecutive(0, interface.groups()[group].holders.size());
}
} // namespace

template <typename Number>
Scaling<Number>::DenseWeights::DenseWeights(const GroupBlocks::Blocks &blocks)
    : matrices(deluxe_weights(blocks))
{
  for (unsigned h = 0; h < blocks.size(); ++h)
    if (blocks[h]->trace() > 2 * blocks[stiffest]->trace())
      stiffest = h;
  matrices[stiffest] = {};
}

template <typename Number>
Scaling<Number>::Scaling(const SchurComplement &schur, const ScalingType type,
                         const std::vector<char> &contested, const EnergyShares *shares,
                         Links &links)
    : n_shares(schur.interface().layout().size())
{
  for (const Interface::Boundary &boundary : schur.interface().boundaries())
    links.places.push_back(boundary.positions);
  const bool is_deluxe = type == ScalingType::deluxe;
  links.weights = diagonal_weights<Number>(schur.interface(), type, is_deluxe ? shares : nullptr);
  if (is_deluxe)
    form_teams(dense_groups(schur, contested, shares, links));

  for (unsigned p = 0; p < links.weights.size(); ++p)
  {
    std::vector<unsigned> &members = links.members.emplace_back();
    for (unsigned k = 0; k < links.weights[p].size(); ++k)
      if (links.weights[p][k] != 0)
        members.push_back(k);
    links.places[p] = pick(links.places[p], members);
    links.weights[p] = pick(links.weights[p], members);
  }
}

template <typename Number>
std::vector<typename Scaling<Number>::Member>
Scaling<Number>::dense_groups(const SchurComplement &schur, const std::vector<char> &contested,
                              const EnergyShares *shares, Links &links)
{
  const Interface &interface = schur.interface();
  GroupBlocks blocks_of = schur_blocks(schur, contested);
  std::map<GroupBlocks::Blocks, std::shared_ptr<const DenseWeights>> known;
  std::vector<Member> members;
  const auto add_group = [&](const unsigned g, const std::vector<unsigned> &strong)
  {
    const GroupBlocks::Blocks blocks = pick(blocks_of(g), strong);
    const auto found = known.find(blocks);
    Member &member = members.emplace_back();
    member.weights = found != known.end() ? found->second : std::make_shared<DenseWeights>(blocks);
    if (GroupBlocks::may_recur(blocks))
      known[blocks] = member.weights;

    const Interface::Group &group = interface.groups()[g];
    for (unsigned h = 0; h < strong.size(); ++h)
    {
      const std::vector<unsigned> &places = member.places.emplace_back(consecutive(
          h == member.weights->stiffest ? group.start
                                        : std::exchange(n_shares, n_shares + group.size),
          group.size));
      const Interface::Holder &holder = group.holders[strong[h]];
      if (!interface.is_local(holder))
        continue;
      const Interface::Facet &facet = interface.boundaries()[holder.part].facet_of(g);
      for (unsigned k = 0; k < group.size; ++k)
      {
        links.places[holder.part][facet.members[k]] = places[k];
        links.weights[holder.part][facet.members[k]] = 1;
      }
    }
  };
  mpi::collectively(interface.communicator(),
                    [&]
                    {
                      for (unsigned g = 0; g < contested.size(); ++g)
                        if (const auto strong = strong_holders(interface, shares, g);
                            contested[g] != 0 && strong.size() > 1)
                          add_group(g, strong);
                    });
  return members;
}

template <typename Number>
void Scaling<Number>::form_teams(const std::vector<Member> &members)
{
  std::vector<const DenseWeights *> kinds;
  for (const Member &member : members)
    kinds.push_back(member.weights.get());

  // One by one, small groups would spend their time waiting for memory.
  constexpr std::size_t loners_in_team = 64;
  std::vector<Member> loners;
  const DenseWeights *last_kind = nullptr;
  for (const Batch<Number> &batch : form_batches<Number>(kinds))
  {
    const DenseWeights *kind = kinds[batch.members[0]];
    if (batch.members.size() > 1)
      add_team_of_equals(*batch.kernels, pick(members, batch.members),
                         std::exchange(last_kind, kind) == kind);
    else
      loners.push_back(members[batch.members[0]]);
    if (loners.size() == loners_in_team)
      add_team_of_loners(std::exchange(loners, {}));
  }
  if (!loners.empty())
    add_team_of_loners(loners);

  // One pass over the shares serves all kinds.
  std::stable_sort(teams.begin(), teams.end(),
                   [](const Team &a, const Team &b) { return a.first_place < b.first_place; });
  for (const Team &team : teams)
    own.resize(
        std::max<std::size_t>(own.size(), round_up(team.size, panel_width) * team.kernels->width));
  other = product = sum = own;
}

template <typename Number>
void Scaling<Number>::add_team_of_equals(const BlockKernels<Number> &kernels,
                                         const std::vector<Member> &members,
                                         const bool is_like_last)
{
  const DenseWeights &weights = *members[0].weights;
  Team team{&kernels,
            static_cast<unsigned>(members[0].places[0].size()),
            members[0].places[weights.stiffest][0],
            {},
            {}};
  for (unsigned h = 0; h < weights.matrices.size(); ++h)
  {
    std::vector<std::vector<unsigned>> places;
    for (const Member &member : members)
      places.push_back(member.places[h]);
    const LaneMap<Number> map(kernels, consecutive(0, team.size), places);
    if (h == weights.stiffest)
    {
      team.stiffest = map;
      continue;
    }
    Holder holder = is_like_last ? teams.back().others[team.others.size()]
                                 : Holder{PanelMatrix<Number>(weights.matrices[h]),
                                          PanelMatrix<Number>(weights.matrices[h].transposed()),
                                          {}};
    holder.map = map;
    total_cost.add(2 * holder.plain.cost(), members.size(), !is_like_last);
    team.others.push_back(std::move(holder));
  }
  teams.push_back(std::move(team));
}

template <typename Number>
void Scaling<Number>::add_team_of_loners(const std::vector<Member> &members)
{
  PanelRows<Number> plain;
  PanelRows<Number> transposed;
  std::vector<unsigned> positions;
  std::vector<unsigned> stiffest;
  std::vector<unsigned> others;
  unsigned size = 0;
  for (const auto &[weights, places] : members)
    for (unsigned h = 0; h < places.size(); ++h)
      if (h != weights->stiffest)
      {
        plain.add_block(weights->matrices[h]);
        transposed.add_block(weights->matrices[h].transposed());
        for (unsigned k = 0; k < places[h].size(); ++k)
        {
          positions.push_back(size + k);
          stiffest.push_back(places[weights->stiffest][k]);
          others.push_back(places[h][k]);
        }
        size += round_up(places[h].size(), panel_width);
      }

  const BlockKernels<Number> &kernels = block_kernels<Number>(1);
  teams.push_back({&kernels,
                   size,
                   stiffest[0],
                   {kernels, positions, {stiffest}},
                   {{PanelMatrix<Number>(plain),
                     PanelMatrix<Number>(transposed),
                     {kernels, positions, {others}}}}});
  total_cost.add(2 * teams.back().others[0].plain.cost());
}

template <typename Number>
void Scaling<Number>::split(const Vector &residual, Number *shares) const
{
  convert(residual.size(), residual.data(), shares);
  std::fill(shares + residual.size(), shares + n_shares, 0);
  for (const Team &team : teams)
  {
    const std::size_t n = std::size_t{team.size} * team.kernels->width;
    team.stiffest.read(shares, own.data());
    for (std::size_t h = 0; h < team.others.size(); ++h)
    {
      team.kernels->gather_product(team.others[h].plain.view(), own.data(), product.data());
      team.others[h].map.add(product.data(), shares);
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
    const std::size_t n = std::size_t{team.size} * team.kernels->width;
    team.stiffest.read(shares, own.data());
    for (std::size_t h = 0; h < team.others.size(); ++h)
    {
      team.others[h].map.read(shares, other.data());
      team.kernels->add_scaled(n, 1, other.data(), -1, own.data(), other.data());
      team.kernels->gather_product(team.others[h].transposed.view(), other.data(), product.data());
      team.stiffest.add(product.data(), shares);
    }
  }
  convert(result.size(), shares, result.data());
}

template class Scaling<float>;
template class Scaling<double>;
} // namespace emi::bddc
