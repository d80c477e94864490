#include "bddc/weights/dense_averaging.h"

#include "algebra/kernels/batch.h"
#include "algebra/sparse_tools.h"
#include "bddc/weights/deluxe.h"

#include <utility>

namespace emi::bddc
{
DenseWeights::DenseWeights(const GroupBlocks::Blocks &blocks) : matrices(deluxe_weights(blocks))
{
  for (unsigned h = 0; h < blocks.size(); ++h)
    if (blocks[h]->trace() > 2 * blocks[stiffest]->trace())
      stiffest = h;
  matrices[stiffest] = {};
}

template <typename Number>
DenseAveraging<Number>::DenseAveraging(const std::vector<DenseGroup> &members)
{
  std::vector<const DenseWeights *> kinds;
  for (const DenseGroup &member : members)
    kinds.push_back(member.weights.get());

  // One by one, small groups would spend their time waiting for memory.
  constexpr std::size_t loners_in_bundle = 64;
  std::vector<DenseGroup> loners;
  const DenseWeights *last_kind = nullptr;
  for (const Batch<Number> &batch : form_batches<Number>(kinds))
  {
    const DenseWeights *kind = kinds[batch.members[0]];
    if (batch.members.size() > 1)
      add_bundle_of_equals(*batch.kernels, pick(members, batch.members),
                           std::exchange(last_kind, kind) == kind);
    else
      loners.push_back(members[batch.members[0]]);
    if (loners.size() == loners_in_bundle)
      add_bundle_of_loners(std::exchange(loners, {}));
  }
  if (!loners.empty())
    add_bundle_of_loners(loners);

  // One pass over the shares serves all kinds.
  std::stable_sort(bundles.begin(), bundles.end(),
                   [](const Bundle &a, const Bundle &b) { return a.first_place < b.first_place; });
  for (const Bundle &bundle : bundles)
    own.resize(std::max<std::size_t>(own.size(),
                                     round_up(bundle.size, panel_width) * bundle.kernels->width));
  other = product = sum = own;
}

template <typename Number>
void DenseAveraging<Number>::add_bundle_of_equals(const BlockKernels<Number> &kernels,
                                                  const std::vector<DenseGroup> &members,
                                                  const bool is_like_last)
{
  const DenseWeights &weights = *members[0].weights;
  Bundle bundle{&kernels,
                static_cast<unsigned>(members[0].places[0].size()),
                members[0].places[weights.stiffest][0],
                {},
                {}};
  for (unsigned h = 0; h < weights.matrices.size(); ++h)
  {
    std::vector<std::vector<unsigned>> places;
    for (const DenseGroup &member : members)
      places.push_back(member.places[h]);
    const LaneMap<Number> map(kernels, consecutive(0, bundle.size), places);
    if (h == weights.stiffest)
    {
      bundle.stiffest = map;
      continue;
    }
    Holder holder = is_like_last ? bundles.back().others[bundle.others.size()]
                                 : Holder{PanelMatrix<Number>(weights.matrices[h]),
                                          PanelMatrix<Number>(weights.matrices[h].transposed()),
                                          {}};
    holder.map = map;
    total_cost.add(2 * holder.plain.cost(), members.size(), !is_like_last);
    bundle.others.push_back(std::move(holder));
  }
  bundles.push_back(std::move(bundle));
}

template <typename Number>
void DenseAveraging<Number>::add_bundle_of_loners(const std::vector<DenseGroup> &members)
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
  bundles.push_back({&kernels,
                     size,
                     stiffest[0],
                     {kernels, positions, {stiffest}},
                     {{PanelMatrix<Number>(plain),
                       PanelMatrix<Number>(transposed),
                       {kernels, positions, {others}}}}});
  total_cost.add(2 * bundles.back().others[0].plain.cost());
}

template <typename Number>
void DenseAveraging<Number>::split(Number *shares) const
{
  for (const Bundle &bundle : bundles)
  {
    const std::size_t n = std::size_t{bundle.size} * bundle.kernels->width;
    bundle.stiffest.read(shares, own.data());
    for (std::size_t h = 0; h < bundle.others.size(); ++h)
    {
      bundle.kernels->gather_product(bundle.others[h].plain.view(), own.data(), product.data());
      bundle.others[h].map.add(product.data(), shares);
      bundle.kernels->add_scaled(n, -1, product.data(), h > 0 ? 1 : 0,
                                 (h > 0 ? sum : product).data(), sum.data());
    }
    bundle.stiffest.add(sum.data(), shares);
  }
}

template <typename Number>
void DenseAveraging<Number>::merge(Number *shares) const
{
  // z = z_s + Σ D_i (z_i − z_s), where s is the stiffest holder.
  for (const Bundle &bundle : bundles)
  {
    const std::size_t n = std::size_t{bundle.size} * bundle.kernels->width;
    bundle.stiffest.read(shares, own.data());
    for (std::size_t h = 0; h < bundle.others.size(); ++h)
    {
      bundle.others[h].map.read(shares, other.data());
      bundle.kernels->add_scaled(n, 1, other.data(), -1, own.data(), other.data());
      bundle.kernels->gather_product(bundle.others[h].transposed.view(), other.data(),
                                     product.data());
      bundle.stiffest.add(product.data(), shares);
    }
  }
}

template class DenseAveraging<float>;
template class DenseAveraging<double>;
} // namespace emi::bddc
