#include "base/indices.h"
#include "base/route.h"
#include "bddc/coarse/aggregates.h"
#include "bddc/interface_system.h"

namespace emi::bddc
{
namespace
{
/// An entry of a matrix, by the global indices of its row and its column.
struct GlobalEntry
{
  GlobalIndex row;
  GlobalIndex column;
  double value;
};

LocalProblem problem_of(const std::vector<GlobalEntry> &entries)
{
  LocalProblem problem;
  std::vector<GlobalIndex> &indices = problem.indices;
  for (const GlobalEntry &entry : entries)
    if (entry.row == entry.column)
      indices.push_back(entry.row);
  std::sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  const auto place = [&](const GlobalIndex index) -> unsigned
  { return std::lower_bound(indices.begin(), indices.end(), index) - indices.begin(); };
  std::vector<SparseMatrix::Entry> local;
  for (const GlobalEntry &entry : entries)
    local.push_back({place(entry.row), place(entry.column), entry.value});
  problem.matrix = std::make_shared<SparseMatrix>(indices.size(), indices.size(), local);
  return problem;
}

/**
 * Joins the problems of @p n_joined ranks in a row, of those that have any, on the first of them.
 * Ranks in a row mostly hold neighbouring subdomains. Collective.
 */
void join_ranks(MPI_Comm comm, std::vector<LocalProblem> &problems, const unsigned n_joined)
{
  const std::vector<int> active =
      mpi::all_gather(comm, std::vector<int>(problems.empty() ? 0 : 1, mpi::rank(comm)));
  const std::size_t place =
      std::lower_bound(active.begin(), active.end(), mpi::rank(comm)) - active.begin();
  std::vector<GlobalEntry> entries;
  for (const LocalProblem &problem : problems)
    problem.matrix->for_each(
        [&](const unsigned i, const unsigned j, const double value) {
          entries.push_back({problem.indices[i], problem.indices[j], value});
        });
  entries = mpi::send(comm, std::move(entries),
                      [&](const GlobalEntry &) { return active[place - place % n_joined]; });
  problems.clear();
  if (!entries.empty())
    problems.push_back(problem_of(entries));
}

/**
 * A face between aggregates has stiff unknowns beside faint ones, so its mean binds little. Local
 * eigenproblems find what does. Their threshold is low since the levels' condition numbers
 * multiply.
 */
Settings for_further_level(Settings settings)
{
  settings.primal_space = PrimalSpace::adaptive;
  settings.adaptive_threshold = 1.05;
  settings.scaling = ScalingType::deluxe;
  // An aggregate has several times the coarse unknowns of a subdomain, so fewer make the next one.
  settings.aggregate_size = std::min(settings.aggregate_size, 8U);
  return settings;
}

/// A further level of BDDC. Its eigenvalues are at least 1, so those of the level before stay so.
class BddcCoarseSolver final : public CoarseSolver
{
public:
  BddcCoarseSolver(const IndexLayout &layout, std::vector<Aggregate> aggregates,
                   const std::vector<char> &is_nodal, const Settings &settings,
                   const unsigned level, const unsigned n_joined)
      : mean_of(means_of_eigenmodes(is_nodal))
  {
    MPI_Comm comm = layout.communicator();
    std::vector<LocalProblem> problems;
    for (Aggregate &aggregate : aggregates)
    {
      LocalProblem &problem = problems.emplace_back();
      problem.matrix = std::make_shared<SparseMatrix>(std::move(aggregate.matrix));
      for (const unsigned position : aggregate.positions)
        problem.indices.push_back(layout.index(position));
    }
    if (n_joined > 1)
      join_ranks(comm, problems, n_joined);
    build_bridge(layout, problems);
    system.emplace(std::make_shared<UnassembledSystem>(comm, std::move(problems)));
    method = Preconditioner::create(system->schur, for_further_level(settings), level);

    const IndexLayout &own = system->whole->layout();
    of_level = bridge.positions(indices_of(own));
    must_return = mpi::any(comm, own.size() != layout.size() || own.size() != bridge.size());
    residual = correction = Vector(own);
  }

  void solve(Vector &values) const override
  {
    on_bridge = 0.;
    for (unsigned i = 0; i < values.size(); ++i)
    {
      on_bridge[of_coarse[i]] += values[i];
      if (mean_of[i] != no_index)
        on_bridge[of_coarse[mean_of[i]]] -= values[i];
    }
    on_bridge.sum_copies();
    for (unsigned k = 0; k < of_level.size(); ++k)
      residual[k] = on_bridge[of_level[k]];

    system->precondition_whole(*method, correction, residual);

    on_bridge = 0.;
    for (unsigned k = 0; k < (must_return ? residual.layout().n_owned() : of_level.size()); ++k)
      on_bridge[of_level[k]] = correction[k];
    if (must_return)
      on_bridge.sum_copies();
    for (unsigned i = 0; i < values.size(); ++i)
      values[i] = on_bridge[of_coarse[i]] - (mean_of[i] == no_index ? 0 : values[mean_of[i]]);
  }

  const char *name() const override { return "bddc"; }

  std::vector<std::uint64_t> further_levels() const override
  {
    std::vector<std::uint64_t> sizes = method->coarse_problem().solver().further_levels();
    sizes.insert(sizes.begin(), method->n_coarse_unknowns());
    return sizes;
  }

  std::string failure() const override { return method->coarse_problem().failure(); }

  // Eliminating the interiors and extending into them each cost about what a product does.
  Cost cost() const override
  {
    Cost total = 2 * system->schur.cost();
    total.add(method->cost());
    return total;
  }

private:
  static std::vector<GlobalIndex> indices_of(const IndexLayout &layout)
  {
    std::vector<GlobalIndex> indices(layout.size());
    for (unsigned i = 0; i < layout.size(); ++i)
      indices[i] = layout.index(i);
    return indices;
  }

  void build_bridge(const IndexLayout &layout, const std::vector<LocalProblem> &problems)
  {
    const std::vector<GlobalIndex> coarse = indices_of(layout);
    std::vector<GlobalIndex> all = coarse;
    for (const LocalProblem &problem : problems)
      all.insert(all.end(), problem.indices.begin(), problem.indices.end());
    std::sort(all.begin(), all.end());
    all.erase(std::unique(all.begin(), all.end()), all.end());
    bridge = IndexLayout(layout.communicator(), std::move(all));
    of_coarse = bridge.positions(coarse);
    on_bridge = Vector(bridge);
  }

  std::vector<unsigned> mean_of;

  /// Has the coarse unknowns of this rank's subdomains, and those of the aggregates that it holds.
  IndexLayout bridge;
  std::vector<unsigned> of_coarse;
  std::vector<unsigned> of_level;
  bool must_return = false; ///< Whether those two differ on any rank.

  std::optional<InterfaceSystem> system;
  std::unique_ptr<Preconditioner> method;
  mutable Vector on_bridge, residual, correction;
};
} // namespace

std::unique_ptr<CoarseSolver> bddc_coarse_solver(const IndexLayout &layout,
                                                 std::vector<Aggregate> aggregates,
                                                 const std::vector<char> &is_nodal,
                                                 const Settings &settings, const unsigned level)
{
  // Ranks with a few subdomains each cannot coarsen alone. At least two ranks are left.
  constexpr double fewest_per_rank = 4;
  MPI_Comm comm = layout.communicator();
  double n_subdomains = 0;
  for (const Aggregate &aggregate : aggregates)
    n_subdomains += aggregate.n_subdomains;
  const double n_active = mpi::sum(comm, aggregates.empty() ? 0. : 1.);
  const double per_rank = mpi::sum(comm, n_subdomains) / std::max(n_active, 1.);
  const double n_joined = per_rank < fewest_per_rank ? std::min(settings.aggregate_size / per_rank,
                                                                std::ceil(n_active / 2))
                                                     : 1;
  return std::make_unique<BddcCoarseSolver>(layout, std::move(aggregates), is_nodal, settings,
                                            level, static_cast<unsigned>(n_joined));
}
} // namespace emi::bddc
