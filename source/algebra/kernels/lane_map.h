#pragma once

#include "algebra/kernels/kernels.h"
#include "algebra/kernels/packed_array.h"
#include "base/aligned_vector.h"
#include "base/indices.h"

#include <algorithm>
#include <numeric>

namespace emi
{
/**
 * Moves values between a flat vector and the interleaved work vector of a batch.
 *
 * Where all members read streaks of consecutive places, as they do within a group, whole registers
 * are loaded and transposed. The flat vector needs #lane_slack further entries at its end.
 */
template <typename Number>
class LaneMap
{
public:
  LaneMap() = default;

  /**
   * Item k of member l lies at `places[l][k]` in the flat vector and at `positions[k]` in the work
   * vector. It is multiplied by `weights[l][k]` on either way, if weights are given.
   */
  LaneMap(const BlockKernels<Number> &kernels, const std::vector<unsigned> &positions,
          const std::vector<std::vector<unsigned>> &places,
          const std::vector<std::vector<Number>> &weights = {})
      : kernels(&kernels), n_members(places.size())
  {
    std::vector<unsigned> order(positions.size());
    std::iota(order.begin(), order.end(), 0U);
    std::sort(order.begin(), order.end(),
              [&](const unsigned a, const unsigned b) { return places[0][a] < places[0][b]; });

    std::vector<unsigned char> lengths;
    std::vector<unsigned> starts;
    std::vector<unsigned> rows;
    std::vector<Number> row_weights;
    for (std::size_t i = 0; i < order.size(); ++i)
    {
      const unsigned k = order[i];
      const auto goes_on = [&](const std::vector<unsigned> &place)
      { return place[k] == place[order[i - 1]] + 1; };
      if (i == 0 || lengths.back() == kernels.width ||
          !std::all_of(places.begin(), places.end(), goes_on))
      {
        lengths.push_back(0);
        for (const std::vector<unsigned> &place : places)
          starts.push_back(place[k]);
      }
      ++lengths.back();
      rows.push_back(positions[k]);
      for (unsigned l = 0; l < kernels.width && !weights.empty(); ++l)
        row_weights.push_back(l < n_members ? weights[l][k] : 0);
    }
    streak_lengths = PackedArray<unsigned char>(lengths);
    streak_starts = PackedArray<unsigned>(starts);
    work_positions = PackedArray<unsigned>(rows);
    factors = PackedArray<Number>(row_weights);
  }

  /// Sets the mapped rows of @p work. Their idle lanes become zero.
  void read(const Number *flat, Number *work) const { kernels->read_streaks(view(), flat, work); }

  void add(const Number *work, Number *flat) const { kernels->add_streaks(view(), work, flat); }

private:
  StreaksView<Number> view() const
  {
    return {static_cast<unsigned>(streak_lengths.size()),
            n_members,
            streak_lengths.data(),
            streak_starts.data(),
            work_positions.data(),
            factors.data()};
  }

  const BlockKernels<Number> *kernels = nullptr;
  unsigned n_members = 0;
  PackedArray<unsigned char> streak_lengths;
  PackedArray<unsigned> streak_starts;
  PackedArray<unsigned> work_positions;
  PackedArray<Number> factors;
};

} // namespace emi
