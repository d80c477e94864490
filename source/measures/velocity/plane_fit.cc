#include "measures/velocity/plane_fit.h"

#include "algebra/regression.h"
#include "base/indices.h"
#include "measures/velocity/principal_axes.h"

namespace emi
{
namespace
{
/// With fewer cells in a row, the tissue is a sheet or a strand.
constexpr double fewest_in_a_row = 3.5;

/// With fewer than these, a direction is fitted only if it explains that share of the variance.
constexpr double many_in_a_row = 8;
constexpr double least_share_if_few = 0.05;

constexpr double least_explained = 0.5;

/// A front is curved if its bend explains this share of the variance, and half of what is left.
constexpr double most_explained_by_bend = 0.02;

/// A wave has spread both ways if this share of it lies behind where it started.
constexpr double most_behind_start = 0.01;

/// The nodes whose times lie in a range.
struct Passage
{
  /// Calls `visit(position, time, weight)`.
  template <typename Visitor>
  void for_each(const Visitor &visit) const
  {
    const std::vector<Place> &nodes = run.membrane_nodes();
    const std::vector<double> &areas = run.node_areas();
    for (std::size_t i = 0; i < times.size(); ++i)
      if (times[i] >= from && times[i] <= to)
        visit(nodes[i].position, times[i], std::abs(areas[i]));
  }

  /// Of the time, and then of `quantities(position)`, which are an array.
  template <typename Quantities>
  Regression regression(const Quantities &quantities) const
  {
    constexpr unsigned n = std::tuple_size_v<decltype(quantities(Point()))>;
    return {run.communicator(), n + 1,
            [&](const Regression::Visitor &add)
            {
              for_each(
                  [&](const Point &position, const double time, const double weight)
                  {
                    std::array<double, n + 1> values{time};
                    std::copy_n(quantities(position).begin(), n, values.begin() + 1);
                    add(values.data(), weight);
                  });
            }};
  }

  const RunView &run;
  const std::vector<double> &times;
  double from;
  double to;
};

/// Along up to three directions.
std::array<double, 3> coordinates_of(const Point &p, const std::vector<Extension> &extensions)
{
  std::array<double, 3> coordinates{};
  for (std::size_t k = 0; k < extensions.size(); ++k)
    coordinates[k] = dot(p, extensions[k].direction);
  return coordinates;
}

/// Leaves out the directions in which the front's tilt is no more than its roughness.
std::vector<unsigned> telling_directions(const Regression &linear,
                                         const std::vector<Extension> &extensions)
{
  std::vector<unsigned> kept = consecutive(1, extensions.size());
  for (std::size_t k = kept.size(); k-- > 0 && kept.size() > 1;)
  {
    std::vector<unsigned> others = kept;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(k));
    const double explained = linear.fit(0, kept).explained;
    if (explained - linear.fit(0, others).explained <
        std::max(1 - explained, extensions[k].n_cells < many_in_a_row ? least_share_if_few : 0))
      kept = others;
  }
  return kept;
}

bool is_curved(const Passage &passage, const std::vector<Extension> &extensions,
               const Point &middle, const Point &direction)
{
  if (extensions.size() < 2)
    return false;
  const Regression quadratic = passage.regression(
      [&](const Point &p)
      {
        const auto [x, y, z] = coordinates_of(p - middle, extensions);
        const double ahead = dot(p - middle, direction);
        return std::array{x, y, z, ahead * ahead, x * x, y * y, z * z, x * y, x * z, y * z};
      });
  // A plane wave may change its speed on its way.
  const double as_plane = quadratic.fit(0, {1, 2, 3, 4}).explained;
  const double gain = quadratic.fit(0, {1, 2, 3, 5, 6, 7, 8, 9, 10}).explained - as_plane;
  return gain > most_explained_by_bend && gain > (1 - as_plane) / 2;
}

bool spreads_both_ways(const Passage &passage, const Point &direction)
{
  const auto ahead = [&](const Point &p) { return std::array{dot(p, direction)}; };
  const double start =
      Passage{passage.run, passage.times, -Box::far, passage.from}.regression(ahead).mean(1);
  return passage
             .regression([&](const Point &p) { return std::array{ahead(p)[0] < start ? 1. : 0}; })
             .mean(1) > most_behind_start;
}
} // namespace

std::vector<Extension> extensions_of(const RunView &run, const std::vector<double> &onsets)
{
  const Regression cells(run.communicator(), 6,
                         [&](const Regression::Visitor &add)
                         {
                           for (std::size_t c = 0; c < onsets.size(); ++c)
                           {
                             const CellOutline &cell = run.cells()[c];
                             const Point edges = cell.body.upper - cell.body.lower;
                             const std::array values{cell.centre[0], cell.centre[1], cell.centre[2],
                                                     edges[0],       edges[1],       edges[2]};
                             if (!std::isnan(onsets[c]))
                               add(values.data(), 1);
                           }
                         });
  if (cells.is_empty())
    return {};
  // A row of n cells of the size s has the variance (n s)² / 12.
  Tensor of_cell;
  Tensor spread;
  for (unsigned a = 0; a < 3; ++a)
  {
    of_cell[a][a] = cells.mean(3 + a) * cells.mean(3 + a) / 12;
    for (unsigned b = 0; b < 3; ++b)
      spread[a][b] = cells.covariance(a, b) + of_cell[a][b];
  }
  std::vector<Extension> extensions;
  for (const auto &[variance, direction] : principal_axes(spread))
    if (const double n = std::sqrt(variance / dot(direction, of_cell * direction));
        extensions.size() < run.dimension() && (extensions.empty() || n >= fewest_in_a_row))
      extensions.push_back({direction, n});
  return extensions;
}

PlaneFit::PlaneFit(const RunView &run, const std::vector<double> &activation,
                   const std::vector<Extension> &extensions)
{
  double earliest = Box::far;
  double latest = -Box::far;
  for (const double time : activation)
  {
    earliest = std::fmin(earliest, time);
    latest = std::fmax(latest, time);
  }
  earliest = mpi::min(run.communicator(), earliest);
  latest = mpi::max(run.communicator(), latest);
  if (latest < earliest)
    return;
  first = earliest;
  last = latest;

  const Passage passage{run, activation, 0.8 * first + 0.2 * last, 0.2 * first + 0.8 * last};
  const Regression linear =
      passage.regression([&](const Point &p) { return coordinates_of(p, extensions); });
  const std::vector<unsigned> kept = telling_directions(linear, extensions);
  const Regression::Fit fit = linear.fit(0, kept);
  Point slowness;
  for (std::size_t k = 0; k < kept.size(); ++k)
    slowness = slowness + fit.slopes[k] * extensions[kept[k] - 1].direction;
  Point middle;
  for (unsigned k = 0; k < extensions.size(); ++k)
    middle = middle + linear.mean(k + 1) * extensions[k].direction;
  explained = linear.covariance(0, 0) > 0 ? fit.explained : NAN;

  const Point forwards = 1 / norm(slowness) * slowness;
  if (!(explained >= least_explained))
    velocity.reason = "a plane explains less than half of the variance of the activation times";
  else if (spreads_both_ways(passage, forwards))
    velocity.reason = "the wave ran in opposite directions";
  else if (is_curved(passage, extensions, middle, forwards))
    velocity.reason = "the front is curved";
  else
    velocity = {velocity_of(1, norm(slowness)), "the cells fired together"};
  if (velocity.is_known())
    direction = forwards;
}
} // namespace emi
