#include "geometry/random/cuboid_edges.h"

#include <numeric>

namespace emi
{
namespace
{
/// The widths of the cuboids along each axis, with zero for the gaps.
using Widths = std::array<std::vector<double>, 3>;

Widths draw_widths(const Strands &strands, const Point &cell_size)
{
  constexpr double flank = 0.2;
  const Strands::Settings &settings = strands.settings;
  Widths widths{{{0.}, {0.}, {1.}}};
  widths[0].resize(1 + std::size_t{Strands::spans_per_cell} * settings.cells[0],
                   cell_size[0] / Strands::spans_per_cell);
  widths[0].push_back(0);
  for (unsigned d = 1; d < settings.dimension; ++d)
  {
    std::vector<double> sizes(settings.cells[d]);
    for (unsigned j = 0; j < sizes.size(); ++j)
      sizes[j] = 0.75 + 0.5 * strands.draw(Strands::Purpose::width, {j, 0, 0}, d);
    // The mean width is that of the cells, of which some lack a flank.
    const double scale = cell_size[d] * settings.cells[d] /
                         std::accumulate(sizes.begin(), sizes.end(), 0.) /
                         (1 - flank * Strands::thin_share / (settings.dimension - 1));
    widths[d] = {0.};
    for (const double size : sizes)
      for (const double share : {flank, 0.5 - flank, 0.5 - flank, flank, 0.})
        widths[d].push_back(scale * size * share);
  }
  return widths;
}

/// How much of the strands, and of the inner gaps across y and across z, the cells fill.
Point filled_shares(const Strands &strands, const Widths &widths)
{
  // A corner of a large tissue tells as much as all of it.
  Index3 end{};
  std::size_t budget = 400000;
  for (unsigned d = 3; d-- > 0;)
  {
    const double most = std::pow(static_cast<double>(budget), 1. / (d + 1));
    end[d] = std::min<std::size_t>(std::max<std::size_t>(widths[d].size() - 1, 1),
                                   std::lround(most / 10) * 10);
    budget /= end[d];
  }

  Point filled;
  Point all;
  for (std::int64_t number = 0; number < std::int64_t{end[0]} * end[1] * end[2]; ++number)
  {
    const Index3 cuboid = position_in(end, number);
    unsigned kind = 0;
    double size = 1;
    for (unsigned d = 0; d < 3; ++d)
      if (widths[d][cuboid[d]] > 0)
        size *= widths[d][cuboid[d]];
      else if (cuboid[d] > 0 && kind == 0)
        kind = d;
      else
        size = 0;
    all[kind] += size;
    filled[kind] += strands.owner(cuboid) != bath ? size : 0;
  }
  for (unsigned kind = 0; kind < 3; ++kind)
    filled[kind] /= all[kind] > 0 ? all[kind] : 1;
  return filled;
}

double find_gap(const Strands &strands, const Widths &widths, const double fraction)
{
  const Strands::Settings &settings = strands.settings;
  const Point filled = filled_shares(strands, widths);
  Point lengths;
  for (unsigned d = 0; d < 3; ++d)
    lengths[d] = std::accumulate(widths[d].begin(), widths[d].end(), 0.);
  const auto fraction_with = [&](const double gap)
  {
    double in_cells = filled[0];
    double whole = 1 + gap / lengths[0];
    for (unsigned d = 1; d < settings.dimension; ++d)
    {
      in_cells += filled[d] * (settings.cells[d] - 1) * gap / lengths[d];
      whole *= 1 + settings.cells[d] * gap / lengths[d];
    }
    return in_cells / whole;
  };

  double narrow = 0;
  double wide = 100 * std::max(lengths[0], lengths[1]);
  for (unsigned k = 0; k < 80; ++k)
    (fraction_with((narrow + wide) / 2) > fraction ? narrow : wide) = (narrow + wide) / 2;
  return wide;
}
} // namespace

TensorGrid cuboid_edges(const Strands &strands, const Point &cell_size, const double fraction)
{
  const Widths widths = draw_widths(strands, cell_size);
  const double gap = find_gap(strands, widths, fraction);
  TensorGrid edges;
  for (unsigned d = 0; d < strands.settings.dimension; ++d)
    for (std::size_t b = 0; b < widths[d].size(); ++b)
    {
      const bool is_outer = b == 0 || b + 1 == widths[d].size();
      edges.extend(d, is_outer ? gap / 2 : widths[d][b] > 0 ? widths[d][b] : gap, 1);
    }
  return edges;
}
} // namespace emi
