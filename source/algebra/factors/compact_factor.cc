#include "algebra/factors/compact_factor.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace emi
{
namespace
{
using Row = std::array<double, panel_width>;

/// Beside L's unit diagonal. With more, iterations begin to rise.
constexpr double negligible = 1e-5;

/// Leaves room below 2¹⁵ for what an entry takes over from the others.
constexpr double levels = 30000;

double largest_in(const double *row)
{
  std::array<double, 2> largest{};
  for (unsigned j = 0; j < panel_width; ++j)
    largest[j % 2] = std::max(largest[j % 2], std::abs(row[j]));
  return std::max(largest[0], largest[1]);
}

/// The border has units of its own, so each of its rows is divided by its largest entry.
std::vector<float> border_sizes_of(const PanelFactorization &factor, const std::size_t n_rows)
{
  std::vector<float> sizes(n_rows, std::numeric_limits<float>::min());
  for (unsigned p = factor.first_kept / panel_width; p < factor.border / panel_width; ++p)
    for (std::size_t k = factor.start[p + 1] - 1; factor.rows[k] >= factor.border; --k)
    {
      float &size = sizes[factor.rows[k] - factor.border];
      size = std::max(size, static_cast<float>(largest_in(&factor.values[k * panel_width])));
    }
  return sizes;
}

/// The part of a panel below its diagonal block, with each column as multiples of a step.
class RoundedPanel
{
public:
  void clear()
  {
    rows.clear();
    entries.clear();
    smoothest_at.clear();
    products = {};
  }

  void add_row(const unsigned index, const double *values, const double scale,
               const double smoothest)
  {
    Row row;
    for (unsigned j = 0; j < panel_width; ++j)
    {
      row[j] = scale * values[j];
      products[j] += row[j] * smoothest;
    }
    if (largest_in(row.data()) <= negligible)
      return;
    rows.push_back(index);
    entries.push_back(row);
    smoothest_at.push_back(smoothest);
  }

  /// Rounds #entries to whole numbers, and keeps each column's product with the smoothest vector.
  void round()
  {
    steps = {};
    Row largest_term{};
    Row place_of_largest{};
    for (std::size_t k = 0; k < entries.size(); ++k)
      for (unsigned j = 0; j < panel_width; ++j)
      {
        const double size = std::abs(entries[k][j]);
        const double term = size * std::abs(smoothest_at[k]);
        steps[j] = std::max(steps[j], size);
        place_of_largest[j] =
            std::max(place_of_largest[j], term > largest_term[j] ? static_cast<double>(k) : 0.);
        largest_term[j] = std::max(largest_term[j], term);
      }

    Row inverse_steps;
    for (unsigned j = 0; j < panel_width; ++j)
    {
      steps[j] /= levels;
      inverse_steps[j] = steps[j] > 1e-30 ? 1 / steps[j] : 0;
    }
    Row reached{};
    for (std::size_t k = 0; k < entries.size(); ++k)
      for (unsigned j = 0; j < panel_width; ++j)
      {
        // A sum of this size has no digits left behind the point. Unlike a call, it is vectorised.
        constexpr double huge = 0x1.8p52;
        entries[k][j] = (entries[k][j] * inverse_steps[j] + huge) - huge;
        reached[j] += entries[k][j] * smoothest_at[k];
      }

    for (unsigned j = 0; j < panel_width; ++j)
      if (largest_term[j] > 0 && inverse_steps[j] > 0)
        restore_product(j, static_cast<std::size_t>(place_of_largest[j]), reached[j]);
  }

  std::vector<unsigned> rows;
  std::vector<Row> entries;
  Row steps{};

private:
  /// The largest term takes the whole steps that are missing, and the step takes the rest.
  void restore_product(const unsigned j, const std::size_t largest, double reached)
  {
    constexpr double room = INT16_MAX - levels;
    const double missing = std::clamp(
        std::round((products[j] / steps[j] - reached) / smoothest_at[largest]), -room, room);
    entries[largest][j] += missing;
    reached += missing * smoothest_at[largest];
    if (std::abs(reached / smoothest_at[largest]) > levels / 4)
      steps[j] = products[j] / reached;
  }

  std::vector<double> smoothest_at;
  Row products{};
};
} // namespace

CompactFactor::CompactFactor(const PanelFactorization &factor, std::vector<double> smoothest)
    : n_panels((factor.border - factor.first_kept) / panel_width)
{
  const unsigned border = n_panels * panel_width;
  const std::vector<float> sizes = border_sizes_of(factor, smoothest.size() - border);
  std::vector<double> scales(smoothest.size(), 1.);
  for (std::size_t i = 0; i < sizes.size(); ++i)
  {
    smoothest[border + i] *= sizes[i];
    scales[border + i] /= sizes[i];
  }

  std::vector<unsigned> all_start{0};
  std::vector<unsigned> all_rows;
  std::vector<std::uint32_t> all_pairs;
  std::vector<float> all_steps;
  std::vector<float> all_inverses;
  all_pairs.reserve(factor.values.size() / 2);
  RoundedPanel panel;
  for (unsigned p = factor.first_kept / panel_width; p < factor.border / panel_width; ++p)
  {
    const double *inverse = &factor.values[std::size_t{factor.start[p]} * panel_width];
    all_inverses.insert(all_inverses.end(), inverse,
                        inverse + std::size_t{panel_width} * panel_width);
    panel.clear();
    for (std::size_t k = factor.start[p] + panel_width; k < factor.start[p + 1]; ++k)
    {
      const unsigned i = factor.rows[k] - factor.first_kept;
      panel.add_row(i, &factor.values[k * panel_width], scales[i], smoothest[i]);
    }
    panel.round();

    // The kernels read an entry as the upper half of an integer.
    for (const double step : panel.steps)
      all_steps.push_back(static_cast<float>(step / 65536));
    const std::size_t n_rows = round_up(panel.rows.size(), panel_row_step);
    panel.rows.resize(n_rows, p * panel_width - factor.first_kept);
    panel.entries.resize(n_rows);
    all_rows.insert(all_rows.end(), panel.rows.begin(), panel.rows.end());
    all_pairs.resize(all_rows.size() / 2 * panel_width);
    std::uint32_t *pair = all_pairs.data() + std::size_t{all_start.back()} / 2 * panel_width;
    const auto bits = [](const double entry)
    { return static_cast<std::uint32_t>(static_cast<std::int32_t>(entry)) & 0xffffU; };
    for (std::size_t k = 0; k < n_rows; k += 2, pair += panel_width)
      for (unsigned j = 0; j < panel_width; ++j)
        pair[j] = bits(panel.entries[k][j]) | bits(panel.entries[k + 1][j]) << 16U;
    all_start.push_back(all_rows.size());
  }

  start = PackedArray<unsigned>(all_start);
  steps = PackedArray<float>(all_steps);
  if (smoothest.size() <= UINT16_MAX)
    short_rows =
        PackedArray<std::uint16_t>(std::vector<std::uint16_t>(all_rows.begin(), all_rows.end()));
  else
    rows = PackedArray<unsigned>(all_rows);
  pairs = PackedArray<std::uint32_t>(all_pairs);
  inverses = PackedArray<float>(all_inverses);
  border_sizes = PackedArray<float>(sizes);
}
} // namespace emi
