#include "bddc/coarse/coarse_problem.h"

#include "algebra/sparse_tools.h"
#include "base/assertions.h"
#include "base/hash.h"
#include "base/machine.h"
#include "bddc/coarse/aggregates.h"
#include "bddc/coarse/coarse_choice.h"

#include <emi/base/error.h>

#include <optional>

namespace emi::bddc
{
namespace
{
CoarseSolverType choose_solver(const IndexLayout &coarse, const IndexLayout &fine,
                               const std::vector<const DenseMatrix *> &matrices,
                               const Settings &settings, const unsigned level)
{
  MPI_Comm comm = coarse.communicator();
  // A further level is of no use once the levels stop shrinking.
  const bool has_shrunk = coarse.global_size() < fine.global_size() * 3 / 4;
  if (level > 1)
    return coarse.global_size() > settings.largest_top_problem && has_shrunk
               ? CoarseSolverType::bddc
               : CoarseSolverType::direct;
  if (settings.coarse_solver != CoarseSolverType::automatic)
    return settings.coarse_solver;
  double n_entries = 0;
  for (const DenseMatrix *matrix : matrices)
    n_entries += static_cast<double>(matrix->values.size());
  return cheapest_coarse_solver({static_cast<double>(fine.global_size()),
                                 static_cast<double>(coarse.global_size()), settings.dimension,
                                 mpi::size(comm), total_memory(comm) / mpi::size(comm),
                                 mpi::sum(comm, n_entries)},
                                [comm] { return MachineRates::measure(comm); });
}
} // namespace

CoarseProblem::CoarseProblem(const Interface &interface, const PrimalConstraints &constraints,
                             const std::vector<const DenseMatrix *> &local_matrices,
                             const std::vector<const DenseMatrix *> &local_masses,
                             const Settings &settings, const unsigned level)
    : settings(settings), level(level)
{
  number_unknowns(interface, constraints);
  type = choose_solver(unknowns, interface.system().layout(), local_matrices, settings, level);
  std::optional<Aggregation> aggregation;
  if (type == CoarseSolverType::bddc)
    mpi::collectively(unknowns.communicator(),
                      [&] {
                        aggregation.emplace(interface.system(), part_positions, is_nodal,
                                            settings.aggregate_size);
                      });
  const auto summands = [&](const std::vector<const DenseMatrix *> &of_parts)
  {
    std::vector<Aggregate> list;
    if (aggregation)
      return aggregation->sum(of_parts);
    list.push_back(assemble(of_parts));
    return list;
  };
  matrices = summands(local_matrices);
  set_shift(0);
  if (interface.system().can_shift())
    masses = summands(local_masses);
  else
    matrices = {};
}

Aggregate CoarseProblem::assemble(const std::vector<const DenseMatrix *> &of_parts) const
{
  AssertDimension(of_parts.size(), part_positions.size());
  std::vector<unsigned> positions;
  std::vector<std::pair<unsigned, unsigned>> part_and_column;
  std::size_t n_entries = 0;
  for (unsigned p = 0; p < of_parts.size(); ++p)
  {
    AssertIndexRange(of_parts[p]->n_rows, part_positions[p].size() + 1);
    n_entries += of_parts[p]->values.size();
    for (unsigned j = 0; j < of_parts[p]->n_columns; ++j)
    {
      positions.push_back(part_positions[p][j]);
      part_and_column.emplace_back(p, j);
    }
  }
  const IndexLists summands = IndexLists::places_of(positions, unknowns.size());
  RowBuilder rows(unknowns.size(), n_entries);
  for (unsigned row = 0; row < unknowns.size(); rows.close_row(), ++row)
    for (const unsigned summand : summands[row])
    {
      const auto [p, j] = part_and_column[summand];
      for (unsigned i = 0; i < of_parts[p]->n_rows; ++i)
        rows.add(part_positions[p][i], (*of_parts[p])(i, j));
    }
  return {consecutive(0, unknowns.size()), rows.take(), static_cast<unsigned>(of_parts.size())};
}

// A solver made for a mass that is off by a factor f raises the condition number by at most f. So
// each band of masses within a factor of four gets its own, which costs 1 to 4% more iterations.
// But long steps hardly iterate. So three bands first share the solver of the middle one, until
// what that may have cost a band would have paid for its own.
void CoarseProblem::set_shift(const double shift)
{
  band = static_cast<int>(std::floor(1e-9 - std::log2(1 + shift) / 2));
  constexpr std::array<int, 5> lender_of{0, 0, 3, 3, 3};
  const bool borrows =
      band > 0 && band < static_cast<int>(lender_of.size()) && n_solves[band] < solves_for_a_set_up;
  const int served = borrows ? lender_of[band] : band;
  const double nearby = served == 0 ? 0 : std::exp2(-2 * served - 0.5) - 1;
  inverse = &solvers.get(unknowns.communicator(), nearby, [&] { return make_solver(nearby); });
}

void CoarseProblem::weigh_against(const Cost &rest)
{
  // A set-up takes about as long as one solve for each entry in a column of the factor. A borrowed
  // solver is taken to waste a quarter of the work, of which the products with S are a half.
  const Cost own = inverse->cost();
  std::array<double, 3> sums{own.multiplications / 2, own.bytes, rest.bytes};
  mpi::reduce(unknowns.communicator(), MPI_SUM, sums.data(), sums.size());
  const auto [n_entries, bytes, further_bytes] = sums;
  const double column =
      n_entries / std::max<double>(static_cast<double>(unknowns.global_size()), 1);
  solves_for_a_set_up = column * bytes / (0.5 * (bytes + further_bytes) + 1);
}

void CoarseProblem::solve(Vector &values) const
{
  ++n_solves[band];
  inverse->solve(values);
}

// The power method on I − G A, where G is the solver and A the matrix, in the norm of A.
double CoarseProblem::error_of(const CoarseSolver &solver, const double shift) const
{
  Vector error(unknowns);
  for (unsigned i = 0; i < error.size(); ++i)
    error[i] = to_unit_interval(mix(0, unknowns.index(i)));
  Vector force(unknowns);
  std::array<double, 4> energies{};
  for (double &energy : energies)
  {
    null_space.project_out(error.data());
    for (unsigned i = 0; i < error.size(); ++i)
      force[i] = matrices[0].matrix.row_times(i, error.data()) +
                 shift * masses[0].matrix.row_times(i, error.data());
    energy = std::abs(
        mpi::sum(unknowns.communicator(), kernels().dot(error.size(), error.data(), force.data())));
    solver.solve(force);
    error.add(-1, force);
  }
  return energies[3] < 1e-20 * energies[0] ? 0 : std::sqrt(energies[3] / energies[2]);
}

std::unique_ptr<CoarseSolver> CoarseProblem::make_solver(const double shift)
{
  const auto shifted = [&]
  {
    std::vector<Aggregate> list = matrices;
    for (std::size_t k = 0; k < list.size() && shift != 0; ++k)
      list[k].matrix = plus_multiple(std::move(list[k].matrix), shift, masses[k].matrix);
    return list;
  };
  const auto share = [&]
  {
    return type == CoarseSolverType::bddc ? sum_of_aggregates(shifted(), is_nodal)
                                          : std::move(shifted()[0].matrix);
  };

  // Neither ML nor a further level can take a problem that the null space leaves empty.
  const bool is_empty = unknowns.global_size() <= null_space.dimension();
  try
  {
    if (type == CoarseSolverType::direct || is_empty)
    {
      // Less mass makes the matrix worse conditioned than the one that single precision was tried
      // on.
      constexpr double harmless_error = 0.05;
      if (settings.single_precision && (shift == 0 || type == CoarseSolverType::direct))
        if (auto single = direct_coarse_solver<float>(unknowns, share(), null_space, is_nodal);
            shift == 0 || error_of(*single, shift) < harmless_error)
          return single;
      return direct_coarse_solver<double>(unknowns, share(), null_space, is_nodal);
    }
    if (type == CoarseSolverType::bddc)
      return bddc_coarse_solver(unknowns, shifted(), is_nodal, settings, level + 1);
  }
  catch (const Error &error)
  {
    // Every rank gets here if one does, and ML takes over below.
    own_failure = error.what();
  }
  return multigrid_coarse_solver(unknowns, share(), null_space, is_nodal);
}

void CoarseProblem::number_unknowns(const Interface &interface,
                                    const PrimalConstraints &constraints)
{
  const auto &groups = interface.groups();
  std::vector<unsigned> first_position(1, 0);
  unsigned n_owned = 0;
  for (unsigned g = 0; g < groups.size(); ++g)
  {
    first_position.push_back(first_position.back() + constraints.count(g));
    if (interface.is_owned(groups[g]))
      n_owned = first_position.back();
  }

  const std::uint64_t offset = mpi::offset(interface.communicator(), n_owned);
  Vector first_index(interface.layout());
  for (unsigned g = 0; g < groups.size(); ++g)
    first_index[groups[g].start] = static_cast<double>(offset + first_position[g]);
  interface.layout().copy_from_owners(first_index.data());

  const NullSpace &constants = interface.system().null_space();
  std::vector<GlobalIndex> indices;
  std::vector<unsigned> sets;
  for (unsigned g = 0; g < groups.size(); ++g)
    for (unsigned k = 0; k < constraints.count(g); ++k)
    {
      indices.push_back(static_cast<GlobalIndex>(first_index[groups[g].start]) + k);
      is_nodal.push_back(static_cast<char>(k < constraints.count_nodal(g)));
      sets.push_back(is_nodal.back() != 0
                         ? constants.sets()[interface.system_positions()[groups[g].start]]
                         : no_index);
    }
  // Owned groups come first, so the layout keeps this order.
  unknowns = IndexLayout(interface.communicator(), std::move(indices));
  AssertDimension(unknowns.n_owned(), n_owned);
  null_space = NullSpace(unknowns, std::move(sets), constants.dimension());

  for (unsigned p = 0; p < interface.boundaries().size(); ++p)
  {
    std::vector<unsigned> &positions = part_positions.emplace_back();
    const std::vector<Interface::Facet> &facets = interface.boundaries()[p].facets;
    for (unsigned f = 0; f < facets.size(); ++f)
      for (unsigned k = first_position[facets[f].group];
           constraints.binds(p, f) && k < first_position[facets[f].group + 1]; ++k)
        positions.push_back(k);
  }
}
} // namespace emi::bddc
