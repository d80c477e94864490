#include "bddc/preconditioner.h"

#include "base/algebra/sparse_tools.h"
#include "base/machine.h"
#include "bddc/adaptive_modes.h"
#include "bddc/coarse_problem.h"
#include "bddc/constrained_solver.h"
#include "bddc/deluxe.h"
#include "bddc/scaling.h"

#include <emi/base/error.h>

#include <optional>

namespace emi::bddc
{
namespace
{
template <typename Number>
class PreconditionerIn final : public Preconditioner
{
public:
  PreconditionerIn(const SchurComplement &schur, const Settings &settings,
                   const std::vector<char> &contested, const PrimalConstraints &constraints)
      : scaling(schur, settings.scaling, contested), shares(scaling.size())
  {
    const auto solvers = constrained_solvers<Number>(schur, constraints);
    std::vector<const DenseMatrix *> matrices(solvers.size());
    for (unsigned p = 0; p < solvers.size(); ++p)
      matrices[p] = &solvers[p]->coarse_matrix();
    coarse.emplace(schur.interface(), constraints, matrices, settings);
    coarse_values = Vector(coarse->layout());

    const auto links = scaling.take_links();
    for (const Batch<Number> &batch : form_batches<Number>(solvers))
      add_team(batch, solvers[batch.members[0]], links);
  }

  void vmult(Vector &correction, const Vector &residual) const override
  {
    const FlushDenormals flush;
    scaling.split(residual, shares.data());
    coarse_values = 0.;
    for (const Team &team : teams)
      forward(team);

    coarse->solver().solve(coarse_values);

    // In reverse, to start with the factors that are still in the cache.
    std::fill(shares.begin(), shares.end(), 0);
    for (auto team = teams.rbegin(); team != teams.rend(); ++team)
      backward(*team);
    scaling.merge(shares.data(), correction);
    correction.sum_copies();
  }

  std::uint64_t n_coarse_unknowns() const override { return coarse->layout().global_size(); }
  const char *coarse_solver_name() const override { return coarse->solver().name(); }

  std::pair<double, double> cost() const override
  {
    std::pair<double, double> total = scaling.cost();
    for (std::size_t t = 0; t < teams.size(); ++t)
    {
      const auto n_entries = static_cast<double>(teams[t].solver->n_entries());
      total.first += t == 0 || teams[t].solver != teams[t - 1].solver ? n_entries : 0;
      total.second += n_entries * teams[t].n_members;
    }
    return total;
  }

private:
  using Link = typename Scaling<Number>::Link;

  /// Subdomains that share a solver, and their interleaved work vectors.
  struct Team
  {
    std::shared_ptr<const ConstrainedSolver<Number>> solver;
    const BlockKernels<Number> *kernels;
    unsigned n_members;
    std::vector<Link> links;                ///< For each boundary unknown, those of all members.
    std::vector<unsigned> coarse_positions; ///< Likewise for each primal quantity.
    mutable AlignedVector<Number> work;
  };

  void add_team(const Batch<Number> &batch, std::shared_ptr<const ConstrainedSolver<Number>> solver,
                const std::vector<std::vector<Link>> &links)
  {
    Team team{
        std::move(solver), batch.kernels, static_cast<unsigned>(batch.members.size()), {}, {}, {}};
    for (unsigned k = 0; k < team.solver->boundary_positions().size(); ++k)
      for (const unsigned p : batch.members)
        team.links.push_back(links[p][k]);
    for (unsigned k = 0; k < team.solver->n_primal(); ++k)
      for (const unsigned p : batch.members)
        team.coarse_positions.push_back(coarse->positions(p)[k]);
    const std::size_t width = batch.kernels->width;
    team.work.resize(team.solver->work_size() * width);
    primal.resize(std::max(primal.size(), team.solver->border_size() * width));
    teams.push_back(std::move(team));
  }

  void forward(const Team &team) const
  {
    const std::size_t width = team.kernels->width;
    const std::size_t n = team.n_members;
    Number *work = team.work.data();
    std::fill(team.work.begin(), team.work.end(), 0);
    const Link *link = team.links.data();
    for (const unsigned position : team.solver->boundary_positions())
      for (std::size_t l = 0; l < n; ++l, ++link)
        work[position * width + l] = link->weight * shares[link->place];

    team.solver->forward(*team.kernels, work, primal.data());
    for (std::size_t k = 0; k < team.solver->n_primal(); ++k)
      for (std::size_t l = 0; l < n; ++l)
        coarse_values[team.coarse_positions[k * n + l]] += primal[k * width + l];
  }

  void backward(const Team &team) const
  {
    const std::size_t width = team.kernels->width;
    const std::size_t n = team.n_members;
    Number *work = team.work.data();
    std::fill_n(primal.begin(), team.solver->border_size() * width, 0);
    for (std::size_t k = 0; k < team.solver->n_primal(); ++k)
      for (std::size_t l = 0; l < n; ++l)
        primal[k * width + l] =
            static_cast<Number>(coarse_values[team.coarse_positions[k * n + l]]);
    team.solver->backward(*team.kernels, work, primal.data());

    const Link *link = team.links.data();
    for (const unsigned position : team.solver->boundary_positions())
      for (std::size_t l = 0; l < n; ++l, ++link)
        shares[link->place] += link->weight * work[position * width + l];
  }

  Scaling<Number> scaling;
  std::optional<CoarseProblem> coarse;
  std::vector<Team> teams;
  mutable AlignedVector<Number> shares;
  mutable AlignedVector<Number> primal;
  mutable Vector coarse_values;
};

void check(const Settings &settings)
{
  if (settings.dimension != 2 && settings.dimension != 3)
    throw InputError("BDDC's dimension is ", settings.dimension, ", but must be 2 or 3.");
  if (!(settings.adaptive_threshold > 1))
    throw InputError("BDDC's adaptive threshold must be above 1.");
  if (!(settings.deluxe_cut_off >= 0 && settings.deluxe_cut_off <= 0.5))
    throw InputError("BDDC's deluxe cut-off must be between 0 and 0.5.");
}
} // namespace

std::unique_ptr<Preconditioner> Preconditioner::create(const SchurComplement &schur,
                                                       const Settings &settings)
{
  check(settings);
  const bool is_adaptive = settings.primal_space == PrimalSpace::adaptive;
  std::vector<char> contested;
  if (is_adaptive || settings.scaling == ScalingType::deluxe)
    contested = contested_groups(schur, settings.deluxe_cut_off);

  PrimalConstraints constraints(schur.interface(), settings);
  if (is_adaptive)
    add_adaptive_modes(schur, contested, settings.adaptive_threshold, constraints);

  if (settings.single_precision)
    return std::make_unique<PreconditionerIn<float>>(schur, settings, contested, constraints);
  return std::make_unique<PreconditionerIn<double>>(schur, settings, contested, constraints);
}
} // namespace emi::bddc
