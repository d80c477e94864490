#pragma once

#include "algebra/kernels/kernels.h"

#include <algorithm>
#include <map>
#include <vector>

namespace emi
{
/**
 * Items that share a matrix, such as equal subdomains, and are worked on together.
 *
 * Each member has one lane of the vector registers, so the matrix is read once for all of them.
 * Their vectors are interleaved, as BlockKernels describes. Lanes beyond the members idle.
 */
template <typename Number>
struct Batch
{
  const BlockKernels<Number> *kernels;
  std::vector<unsigned> members; ///< At most kernels->width.
};

/// Puts items with equal kinds into batches. Batches of a kind follow each other.
template <typename Number, typename Kind>
std::vector<Batch<Number>> form_batches(const std::vector<Kind> &kind_of_item)
{
  std::map<Kind, std::size_t> number_of_kind;
  std::vector<std::vector<unsigned>> classes;
  for (unsigned i = 0; i < kind_of_item.size(); ++i)
  {
    const auto [known, is_new] = number_of_kind.emplace(kind_of_item[i], classes.size());
    if (is_new)
      classes.emplace_back();
    classes[known->second].push_back(i);
  }

  std::vector<Batch<Number>> batches;
  for (const std::vector<unsigned> &items : classes)
    for (auto first = items.begin(); first != items.end();)
    {
      const BlockKernels<Number> &kernels = block_kernels<Number>(items.end() - first);
      const auto last = first + std::min<std::ptrdiff_t>(kernels.width, items.end() - first);
      batches.push_back({&kernels, {first, last}});
      first = last;
    }
  return batches;
}
} // namespace emi
