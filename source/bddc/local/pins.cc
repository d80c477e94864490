#include "bddc/local/pins.h"

#include "base/disjoint_sets.h"
#include "base/indices.h"

#include <cmath>

namespace emi::bddc
{
std::vector<unsigned> find_pins(const JumpBasis &basis)
{
  // An entry this far below the diagonal does not join two unknowns into one region.
  constexpr double weak_link = 0.02;
  constexpr std::size_t most_pins = 64;
  const SparseMatrix &matrix = basis.matrix;
  std::vector<double> diagonal = matrix.diagonal();
  // The constant has no part in the jumps.
  for (unsigned i = 0; i < diagonal.size(); ++i)
    if (basis.twin[i] != no_index)
      diagonal[i] = 0;

  DisjointSets sets(diagonal.size());
  matrix.for_each(
      [&](const unsigned i, const unsigned j, const double value)
      {
        if (j < i && std::min(diagonal[i], diagonal[j]) > 0 &&
            std::abs(value) > weak_link * std::max(diagonal[i], diagonal[j]))
          sets.unite(i, j);
      });
  unsigned n_regions = 0;
  const std::vector<unsigned> region = sets.labels(n_regions);

  std::vector<double> energy(n_regions, 0.); // Of the region's constant.
  matrix.for_each([&](const unsigned i, const unsigned j, const double value)
                  { energy[region[i]] += region[i] == region[j] ? value : 0; });
  std::vector<unsigned> pins(n_regions, no_index);
  for (unsigned i = 0; i < diagonal.size(); ++i)
    if (unsigned &pin = pins[region[i]]; pin == no_index || diagonal[i] > diagonal[pin])
      pin = i;

  // A region is tied loosely if moving all of it costs this much less than moving its pin alone.
  constexpr double loose = 0.3;
  const unsigned first = std::max_element(diagonal.begin(), diagonal.end()) - diagonal.begin();
  pins.erase(std::remove_if(pins.begin(), pins.end(),
                            [&](const unsigned pin) {
                              return pin != first && !(diagonal[pin] > 0 &&
                                                       energy[region[pin]] < loose * diagonal[pin]);
                            }),
             pins.end());
  const auto hold = [&](const unsigned pin)
  { return pin == first ? -1 : energy[region[pin]] / diagonal[pin]; };
  std::stable_sort(pins.begin(), pins.end(),
                   [&](const unsigned a, const unsigned b) { return hold(a) < hold(b); });
  pins.resize(std::min(pins.size(), most_pins));
  return pins;
}
} // namespace emi::bddc
