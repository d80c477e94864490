#include "bddc/weights/scaling.h"

#include "algebra/sparse_tools.h"
#include "bddc/weights/deluxe.h"

#include <utility>

namespace emi::bddc
{
namespace
{
template <typename Number>
std::vector<std::vector<Number>> diagonal_weights(const LocalSchurs &locals, const ScalingType type,
                                                  const WeightRule &rule)
{
  const Interface &interface = locals.interface;
  const auto &parts = interface.system().parts();
  std::map<const SparseMatrix *, std::vector<double>> diagonals;
  for (const UnassembledSystem::Part &part : parts)
    if (std::vector<double> &diagonal = diagonals[part.matrix.get()]; diagonal.empty())
      diagonal = part.matrix->diagonal();

  const auto for_each_stiffness = [&](const auto &visit)
  {
    for (unsigned p = 0; p < parts.size(); ++p)
    {
      const Interface::Boundary &boundary = interface.boundaries()[p];
      for (unsigned f = 0; f < boundary.facets.size(); ++f)
      {
        if (!rule.has_weight(p, f))
          continue;
        const std::vector<double> *special =
            rule.diagonal(*locals.of_part[p], boundary.facets[f].group);
        const std::vector<double> &entries =
            special != nullptr ? *special : diagonals[parts[p].matrix.get()];
        for (const unsigned k : boundary.facets[f].members)
          visit(p, k, boundary.positions[k],
                type == ScalingType::rho ? parts[p].coefficient : entries[boundary.unknowns[k]]);
      }
    }
  };

  Vector total(interface.layout());
  for_each_stiffness([&](unsigned, unsigned, const unsigned position, const double stiffness)
                     { total[position] += stiffness; });
  total.sum_copies();
  std::vector<std::vector<Number>> weights;
  for (const Interface::Boundary &boundary : interface.boundaries())
    weights.emplace_back(boundary.unknowns.size(), 0);
  for_each_stiffness(
      [&](const unsigned p, const unsigned k, const unsigned position, const double stiffness)
      { weights[p][k] = static_cast<Number>(stiffness / total[position]); });
  return weights;
}
} // namespace

template <typename Number>
Scaling<Number>::Scaling(const LocalSchurs &locals, const ScalingType type, const WeightRule &rule,
                         Links &links)
    : n_shares(locals.interface.layout().size())
{
  for (const Interface::Boundary &boundary : locals.interface.boundaries())
    links.places.push_back(boundary.positions);
  links.weights = diagonal_weights<Number>(locals, type, rule);
  if (type == ScalingType::deluxe)
    dense = DenseAveraging<Number>(dense_groups(locals, rule, links));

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
std::vector<DenseGroup> Scaling<Number>::dense_groups(const LocalSchurs &locals,
                                                      const WeightRule &rule, Links &links)
{
  const Interface &interface = locals.interface;
  const std::vector<char> &is_dense = rule.is_dense;
  GroupBlocks blocks_of = schur_blocks(locals, is_dense);
  std::map<GroupBlocks::Blocks, std::shared_ptr<const DenseWeights>> known;
  std::vector<DenseGroup> members;
  const auto add_group = [&](const unsigned g, const std::vector<unsigned> &strong)
  {
    const GroupBlocks::Blocks blocks = pick(blocks_of(g), strong);
    const auto found = known.find(blocks);
    DenseGroup &member = members.emplace_back();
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
                      for (unsigned g = 0; g < is_dense.size(); ++g)
                        if (const auto strong = rule.weighted_holders(g);
                            is_dense[g] != 0 && strong.size() > 1)
                          add_group(g, strong);
                    });
  return members;
}

template <typename Number>
void Scaling<Number>::split(const Vector &residual, Number *shares) const
{
  convert(residual.size(), residual.data(), shares);
  std::fill(shares + residual.size(), shares + n_shares, 0);
  dense.split(shares);
}

template <typename Number>
void Scaling<Number>::merge(Number *shares, Vector &result) const
{
  dense.merge(shares);
  convert(result.size(), shares, result.data());
}

template class Scaling<float>;
template class Scaling<double>;
} // namespace emi::bddc
