#pragma once

#include "algebra/distributed/vector.h"
#include "stimuli/stimuli.h"

namespace emi
{
/// Values at some of this rank's unknowns that follow a stimulus's waveform. An index may recur.
struct Load
{
  double level() const { return item != nullptr ? item->level : 1; }

  bool has_kind(const Stimulus::Kind kind) const
  {
    return item != nullptr && item->stimulus->kind() == kind;
  }

  void add(const GlobalIndex index, const double value)
  {
    indices.push_back(index);
    values.push_back(value);
  }

  void attach(const IndexLayout &layout) { positions = layout.positions(indices); }

  /// Adds @p factor times the present values, once attach() has had the layout of @p sum.
  void add_to(Vector &sum, const double factor) const
  {
    for (std::size_t k = 0; level() != 0 && k < positions.size(); ++k)
      sum[positions[k]] += factor * level() * values[k];
  }

  const Stimuli::Item *item = nullptr; ///< Null for values that never change.
  std::vector<GlobalIndex> indices{};
  std::vector<double> values{};
  std::vector<unsigned> positions{};
};

inline std::vector<GlobalIndex> indices_of(const std::vector<Load> &loads)
{
  std::vector<GlobalIndex> indices;
  for (const Load &load : loads)
    indices.insert(indices.end(), load.indices.begin(), load.indices.end());
  return indices;
}
} // namespace emi
