#include "measures/velocity/local_velocities.h"

#include "measures/velocity/principal_axes.h"

namespace emi
{
namespace
{
/**
 * Cells side by side are only a width apart, so a small lead of one looks like a slow wave across
 * them. The equations are therefore blended with those of the neighbours this often. That spreads
 * them over a few widths, and hardly beyond a cell's ends.
 */
constexpr unsigned n_blends = 8;

/// Neighbours that spread less than this in a direction, beside the widest, only jitter in it.
constexpr double least_relative_spread = 0.05;

/// The normal equations of one cell: a symmetric matrix, and then the right-hand side.
constexpr unsigned width = 9;
constexpr unsigned entry[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};
constexpr unsigned right_side = 6;

/// The junctions that the wave has crossed, from either side.
struct Crossings
{
  IndexLists neighbours;
  std::vector<float> closeness; ///< For each item: 1 for cells that are only a width apart.
  std::vector<double> equations;
};

/// In 2D the third is 1.
Point edges_of(const CellOutline &cell, const unsigned dimension)
{
  Point edges = cell.body.upper - cell.body.lower;
  edges[2] = dimension == 2 ? 1 : edges[2];
  return edges;
}

Point scaled(const Point &p, const Point &factors, const bool divides)
{
  Point result;
  for (unsigned d = 0; d < 3; ++d)
    result[d] = divides ? p[d] / factors[d] : p[d] * factors[d];
  return result;
}

Crossings find_crossings(const RunView &run, const CellGraph &graph,
                         const std::vector<double> &times, const std::vector<double> &durations,
                         const std::vector<Extension> &extensions)
{
  std::vector<double> centres;
  for (const CellOutline &cell : run.cells())
    centres.insert(centres.end(), cell.centre.begin(), cell.centre.end());
  graph.fill_ghosts(centres, 3);

  Crossings crossings{{}, {}, std::vector<double>(std::size_t{width} * graph.size(), 0.)};
  for (unsigned c = 0; c < graph.n_own(); ++c)
  {
    const CellOutline &cell = run.cells()[c];
    const Point edges = edges_of(cell, run.dimension());
    const double thinnest = *std::min_element(edges.begin(), edges.begin() + run.dimension());
    double *equations = &crossings.equations[std::size_t{width} * c];
    const auto add = [&](const unsigned other)
    {
      const double delay = times[other] - times[c];
      if (std::isnan(delay) || std::abs(delay) > durations[delay > 0 ? c : other])
        return;
      const double *centre = &centres[std::size_t{3} * other];
      const Point way = Point(centre[0], centre[1], centre[2]) - cell.centre;
      const Point in_cells = scaled(way, edges, true);
      const double weight = 1 / std::max(dot(in_cells, in_cells), 0.25);
      Point offset;
      for (const Extension &extension : extensions)
        offset = offset + dot(way, extension.direction) * extension.direction;
      for (unsigned a = 0; a < 3; ++a)
      {
        for (unsigned b = a; b < 3; ++b)
          equations[entry[a][b]] += weight * offset[a] * offset[b];
        equations[right_side + a] += weight * offset[a] * delay;
      }
      crossings.neighbours.items.push_back(other);
      crossings.closeness.push_back(
          static_cast<float>(std::min(thinnest * thinnest / dot(way, way), 1.)));
    };
    if (!std::isnan(times[c]))
      graph.for_each_coupled(c, add);
    crossings.neighbours.close();
  }
  return crossings;
}

void blend(const CellGraph &graph, Crossings &crossings)
{
  const IndexLists &lists = crossings.neighbours;
  std::vector<double> blended = crossings.equations;
  for (unsigned round = 0; round < n_blends; ++round)
  {
    graph.fill_ghosts(crossings.equations, width);
    for (std::size_t c = 0; c < graph.n_own(); ++c)
    {
      std::array<double, width> sum{};
      std::copy_n(&crossings.equations[width * c], width, sum.begin());
      double total = 1;
      for (unsigned k = lists.start[c]; k < lists.start[c + 1]; ++k)
      {
        total += crossings.closeness[k];
        for (unsigned w = 0; w < width; ++w)
          sum[w] +=
              crossings.closeness[k] * crossings.equations[std::size_t{width} * lists.items[k] + w];
      }
      for (unsigned w = 0; w < width; ++w)
        blended[width * c + w] = sum[w] / total;
    }
    crossings.equations.swap(blended);
  }
}

/// The gradient within the directions in which the neighbours spread, as measured in cells.
Point solve(const double *equations, const Point &edges)
{
  Tensor matrix;
  Tensor in_cells;
  for (unsigned a = 0; a < 3; ++a)
    for (unsigned b = 0; b < 3; ++b)
    {
      matrix[a][b] = equations[entry[a][b]];
      in_cells[a][b] = matrix[a][b] / (edges[a] * edges[b]);
    }
  const Point right(equations[right_side], equations[right_side + 1], equations[right_side + 2]);

  // With directions that are conjugate, each adds its own part.
  const auto axes = principal_axes(in_cells);
  std::array<Point, 3> directions;
  Point gradient;
  for (unsigned k = 0; k < 3 && axes[k].first > least_relative_spread * axes[0].first; ++k)
  {
    Point &direction = directions[k] = scaled(axes[k].second, edges, false);
    for (unsigned j = 0; j < k; ++j)
      direction = direction - dot(direction, matrix * directions[j]) * directions[j];
    direction = 1 / std::sqrt(dot(direction, matrix * direction)) * direction;
    gradient = gradient + dot(direction, right) * direction;
  }
  return gradient;
}
} // namespace

std::vector<double> local_velocities(const RunView &run, const CellGraph &graph,
                                     std::vector<double> times, std::vector<double> durations,
                                     const std::vector<Extension> &extensions)
{
  graph.fill_ghosts(times);
  graph.fill_ghosts(durations);
  Crossings crossings = find_crossings(run, graph, times, durations, extensions);
  blend(graph, crossings);
  std::vector<double> velocities(graph.n_own(), NAN);
  for (std::size_t c = 0; c < velocities.size(); ++c)
    if (crossings.neighbours.start[c] < crossings.neighbours.start[c + 1])
      velocities[c] = velocity_of(1, norm(solve(&crossings.equations[width * c],
                                                edges_of(run.cells()[c], run.dimension()))));
  return velocities;
}
} // namespace emi
