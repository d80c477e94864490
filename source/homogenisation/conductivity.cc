#include "homogenisation/conductivity.h"

#include "algebra/distributed/unassembled_system.h"
#include "algebra/factors/multigrid.h"
#include "algebra/kernels/summed_product.h"
#include "algebra/regression.h"
#include "algebra/sparse_tools.h"
#include "base/assertions.h"
#include "base/boxes.h"

#include <emi/algebra/conjugate_gradients.h>
#include <emi/base/error.h>

namespace emi
{
namespace
{
/// This share of the length is held at each end, which also reaches the cells of a ragged end.
constexpr double held_share = 0.08;

/// With fewer cells in a row, a conductivity would be that of the cytoplasm, and not of a tissue.
constexpr double fewest_in_a_row = 2.5;

/// The cells, or the bath, as a network of conductances.
struct Network
{
  Network(const TissueEquations &tissue, const bool of_cells)
  {
    std::vector<LocalProblem> problems;
    mpi::collectively(tissue.communicator(),
                      [&] {
                        problems = tissue.local_problems({1, 0, 1}, false);
                      });
    std::vector<GlobalIndex> indices;
    for (const LocalProblem &problem : problems)
      indices.insert(indices.end(), problem.indices.begin(), problem.indices.end());
    std::sort(indices.begin(), indices.end());
    indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
    layout = IndexLayout(tissue.communicator(), std::move(indices));
    find_places(tissue, of_cells);

    for (LocalProblem &problem : problems)
      if (std::vector<unsigned> positions = layout.positions(problem.indices);
          std::any_of(positions.begin(), positions.end(), [&](unsigned i) { return has(i); }))
        parts.push_back({std::move(problem.matrix), std::move(positions)});
  }

  bool has(const unsigned position) const { return coordinates[0][position] < Box::far; }
  Point place(const unsigned i) const
  {
    return {coordinates[0][i], coordinates[1][i], coordinates[2][i]};
  }

  /// Calls `visit(i, j, conductance)` for this rank's share of each branch, in both directions.
  template <typename Visitor>
  void for_each_branch(const Visitor &visit) const
  {
    for (const Part &part : parts)
      part.matrix->for_each(
          [&](const unsigned row, const unsigned column, const double value)
          {
            if (row != column && has(part.positions[row]) && has(part.positions[column]))
              visit(part.positions[row], part.positions[column], -value);
          });
  }

  struct Part
  {
    std::shared_ptr<const SparseMatrix> matrix;
    std::vector<unsigned> positions;
  };

  IndexLayout layout;                             ///< Of the cells and the bath.
  std::array<std::vector<double>, 3> coordinates; ///< Box::far for the unknowns of the other.
  std::vector<Part> parts;
  Box reach; ///< Of the unknowns. The ports of a reduced cell do not reach its ends.
  Box box;   ///< Of the cells or the bath.

private:
  void find_places(const TissueEquations &tissue, const bool of_cells)
  {
    coordinates = coordinates_of_unknowns(tissue, of_cells, layout);
    tissue.visit_unknowns(of_cells,
                          [&](GlobalIndex, const Point &position) { reach.include(position); });
    box = reach = union_of_ranks(tissue.communicator(), reach);
    for (std::size_t c = 0; of_cells && c < tissue.cells().size(); ++c)
      box.include(tissue.cells()[c].body);
    box = union_of_ranks(tissue.communicator(), box);
  }
};

/// The equations of the unknowns that lie between @p from and @p to along an axis.
std::vector<LocalProblem> free_problems(const Network &network, const unsigned axis,
                                        const double from, const double to)
{
  std::vector<LocalProblem> problems;
  std::map<std::pair<const SparseMatrix *, std::vector<unsigned>>,
           std::shared_ptr<const SparseMatrix>>
      known;
  for (const auto &[matrix, positions] : network.parts)
  {
    const std::vector<double> diagonal = matrix->diagonal();
    std::vector<unsigned> rows;
    LocalProblem problem;
    for (unsigned row = 0; row < positions.size(); ++row)
      if (const double x = network.coordinates[axis][positions[row]];
          x > from && x < to && diagonal[row] > 0)
      {
        rows.push_back(row);
        problem.indices.push_back(network.layout.index(positions[row]));
      }
    if (rows.empty())
      continue;
    std::shared_ptr<const SparseMatrix> &kept = known[{matrix.get(), rows}];
    if (!kept)
      kept = rows.size() == positions.size()
                 ? matrix
                 : std::make_shared<const SparseMatrix>(submatrix(*matrix, rows));
    problem.matrix = kept;
    problems.push_back(std::move(problem));
  }
  return problems;
}

/// The potential that equals the coordinate outside that range. A part that is connected to neither
/// end takes the mean of its coordinates.
std::vector<double> solve_along(const Network &network, const unsigned axis, const double from,
                                const double to)
{
  const std::vector<double> &linear = network.coordinates[axis];
  AssertDimension(linear.size(), network.layout.size());
  const UnassembledSystem system(network.layout.communicator(),
                                 free_problems(network, axis, from, to));
  std::vector<double> imbalance(linear.size(), 0.);
  network.for_each_branch([&](const unsigned i, const unsigned j, const double conductance)
                          { imbalance[i] += conductance * (linear[j] - linear[i]); });
  network.layout.sum_copies(imbalance.data());

  const IndexLayout &layout = system.layout();
  std::vector<GlobalIndex> indices(layout.size());
  for (unsigned i = 0; i < layout.size(); ++i)
    indices[i] = layout.index(i);
  const std::vector<unsigned> positions = network.layout.positions(indices);
  Vector rhs(layout);
  for (unsigned i = 0; i < layout.size(); ++i)
    rhs[i] = imbalance[positions[i]];
  Vector correction(layout);
  if (layout.global_size() > 0)
  {
    const SparseMatrix summand = system.sum_of_parts();
    const Multigrid cycle(layout, summand, system.null_space(), {0.02, true, 1});
    system.null_space().project_out(rhs.data());
    dealii::SolverControl control(10000, 1e-7, false, false);
    try
    {
      ConjugateGradients<Vector>(control).solve(
          sum_over_ranks(summand), correction, rhs,
          LinearMap{[&](Vector &y, const Vector &x) { cycle.vmult(y.data(), x.data()); }});
    }
    catch (const dealii::SolverControl::NoConvergence &)
    {
      throw NumericalError("The potential for a mean gradient along ", "xyz"[axis],
                           " was not found. Check the conductivities and the resistances.");
    }
  }

  // A rank may have an unknown of the network that none of its free problems has.
  std::vector<double> potential(linear.size(), Box::far);
  for (unsigned i = 0; i < layout.size(); ++i)
    potential[positions[i]] = linear[positions[i]] + correction[i];
  network.layout.min_copies(potential.data());
  for (std::size_t i = 0; i < potential.size(); ++i)
    potential[i] = potential[i] == Box::far ? linear[i] : potential[i];
  return potential;
}

/// The integral of the current over the network, against the gradient, and the mean gradient.
/// Nothing if too few planes of unknowns lie between the ends.
std::optional<std::pair<Point, Point>> measure_along(const Network &network, const unsigned axis)
{
  MPI_Comm comm = network.layout.communicator();
  const double length = network.box.upper[axis] - network.box.lower[axis];
  const double held = held_share * (network.reach.upper[axis] - network.reach.lower[axis]);
  const double from = network.reach.lower[axis] + held;
  const double to = network.reach.upper[axis] - held;
  if (!(held > 1e-6 * length))
    return std::nullopt;
  const std::vector<double> u = solve_along(network, axis, from, to);

  // A smooth taper keeps out the ends, and lets no single junction count for much. A branch gets
  // its mean, so that the current along the axis comes out exactly.
  const auto angle = [&](const double x)
  { return M_PI * std::clamp((x - from) / (to - from), 0., 1.); };
  const auto taper = [&](const double x) { return std::pow(std::sin(angle(x)), 2); };
  const auto integral = [&](const double x)
  { return (to - from) / (2 * M_PI) * (angle(x) - std::sin(2 * angle(x)) / 2); };
  Point current;
  network.for_each_branch(
      [&](const unsigned i, const unsigned j, const double conductance)
      {
        const Point a = network.place(i);
        const Point b = network.place(j);
        const double way = b[axis] - a[axis];
        const double weight = std::abs(way) < 1e-6 * length
                                  ? taper(a[axis])
                                  : (integral(b[axis]) - integral(a[axis])) / way;
        current = current + weight * conductance * (u[j] - u[i]) / 2 * (b - a);
      });
  mpi::reduce(comm, MPI_SUM, current.data(), current.size());

  const Regression samples(comm, 4,
                           [&](const Regression::Visitor &add)
                           {
                             for (unsigned i = 0; i < network.layout.n_owned(); ++i)
                               if (const Point p = network.place(i); network.has(i))
                                 add(std::array{u[i], p[0], p[1], p[2]}.data(), taper(p[axis]));
                           });
  if (samples.covariance(1 + axis, 1 + axis) < std::pow(0.05 * length, 2))
    return std::nullopt;
  const std::vector<double> slopes = samples.fit(0, {1, 2, 3}).slopes;
  return std::pair(length / integral(to) * current, Point(slopes[0], slopes[1], slopes[2]));
}

/// The axes along which there are enough cells in a row.
std::vector<unsigned> wide_axes(const TissueEquations &tissue)
{
  const Regression cells(
      tissue.communicator(), 6,
      [&](const Regression::Visitor &add)
      {
        for (const CellOutline &cell : tissue.cells())
        {
          const Point &p = cell.centre;
          const Point edges = cell.body.upper - cell.body.lower;
          add(std::array{p[0], p[1], p[2], edges[0], edges[1], edges[2]}.data(), 1);
        }
      });
  std::vector<unsigned> axes;
  for (unsigned d = 0; d < tissue.dimension(); ++d)
    if (1 + 12 * cells.covariance(d, d) / std::pow(cells.mean(3 + d), 2) >=
        fewest_in_a_row * fewest_in_a_row)
      axes.push_back(d);
  return axes;
}

/// Of a matrix that is given by its columns. Returns its rows.
std::array<Point, 3> inverse(const std::array<Point, 3> &columns)
{
  const auto &[a, b, c] = columns;
  const double factor = 1 / dot(a, cross(b, c));
  return {factor * cross(b, c), factor * cross(c, a), factor * cross(a, b)};
}
} // namespace

Conductivity effective_conductivity(const TissueEquations &tissue, const bool of_cells,
                                    const double volume)
{
  const Network network(tissue, of_cells);
  std::vector<unsigned> axes;
  std::array<Point, 3> currents;
  std::array<Point, 3> measured;
  for (const unsigned axis : of_cells ? wide_axes(tissue) : consecutive(0, tissue.dimension()))
    if (const auto result = measure_along(network, axis))
      std::tie(currents[axis], measured[axes.emplace_back(axis)]) = *result;
  std::array<Point, 3> gradients{Point(1, 0, 0), Point(0, 1, 0), Point(0, 0, 1)};
  for (const unsigned axis : axes)
    for (const unsigned d : axes)
      gradients[axis][d] = measured[axis][d];

  // The conductances are in mS, or in 2D in mS/cm, and all lengths in µm.
  const double scale = std::pow(cm_per_um, 2. - tissue.dimension()) / volume;
  const std::array<Point, 3> rows = inverse(gradients);
  Conductivity tensor;
  tensor.fill({NAN, NAN, NAN});
  for (const unsigned a : axes)
    for (const unsigned b : axes)
    {
      tensor[a][b] = 0;
      for (const unsigned k : axes)
        tensor[a][b] += scale * (currents[k][a] * rows[k][b] + currents[k][b] * rows[k][a]) / 2;
    }
  return tensor;
}
} // namespace emi
