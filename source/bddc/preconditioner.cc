#include "bddc/preconditioner.h"

#include "algebra/kernels/batch.h"
#include "algebra/kernels/lane_map.h"
#include "algebra/sparse_tools.h"
#include "base/assertions.h"
#include "base/machine.h"
#include "bddc/constraints/adaptive_eigenmodes.h"
#include "bddc/local/constrained_solver.h"
#include "bddc/tailored/precision.h"
#include "bddc/tailored/tailoring.h"
#include "bddc/weights/scaling.h"

#include <emi/base/error.h>

namespace emi::bddc
{
namespace
{
/// The Preconditioner, with its factors, weights and work vectors in the precision @p Number.
template <typename Number>
class PreconditionerIn final : public Preconditioner
{
  using Links = typename Scaling<Number>::Links;

public:
  PreconditionerIn(const LocalSchurs &exact, const LocalSchurs &prototypes, Settings settings,
                   const unsigned level, const WeightRule &weights,
                   const PrimalConstraints &constraints, Links links = {})
      : scaling(prototypes, settings.scaling, weights, links), shares(scaling.size())
  {
    const ConstrainedSolvers<Number> solvers(exact, prototypes, constraints, links.members);
    settings.single_precision = std::is_same_v<Number, float>;
    coarse.emplace(exact.interface, constraints, solvers.coarse_matrices, solvers.coarse_masses,
                   settings, level);
    coarse_values = Vector(coarse->layout());

    for (const Batch<Number> &batch : form_batches<Number>(solvers.of_part))
      add_bundle(batch, solvers.of_part[batch.members[0]], links);
    coarse->weigh_against(local_cost());
  }

  void vmult(Vector &correction, const Vector &residual) const override
  {
    Assert(&correction.layout() == &residual.layout(), ExcMessage("The layouts must be one."));
    Assert(residual.layout().copies_are_equal(residual.data()),
           ExcMessage("The residual must be a whole vector, and not a rank's summand."));
    const FlushDenormals flush;
    scaling.split(residual, shares.data());
    coarse_values = 0.;
    for (const Bundle &bundle : bundles)
      forward(bundle);

    coarse->solve(coarse_values);

    // In reverse, to start with the factors that are still in the cache.
    std::fill(shares.begin(), shares.end(), 0);
    for (auto bundle = bundles.rbegin(); bundle != bundles.rend(); ++bundle)
      backward(*bundle);
    scaling.merge(shares.data(), correction);
    correction.sum_copies();
  }

  void set_shift(const double shift) override { coarse->set_shift(shift); }

  const CoarseProblem &coarse_problem() const override { return *coarse; }

  Cost cost() const override
  {
    Cost total = local_cost();
    total.add(coarse->solver().cost());
    return total;
  }

private:
  Cost local_cost() const
  {
    Cost total = scaling.cost();
    for (std::size_t t = 0; t < bundles.size(); ++t)
      total.add(bundles[t].solver->cost(), bundles[t].n_members,
                t == 0 || bundles[t].solver != bundles[t - 1].solver);
    return total;
  }

  /// Subdomains that share a solver, and their interleaved work vectors.
  struct Bundle
  {
    std::shared_ptr<const ConstrainedSolver<Number>> solver;
    const BlockKernels<Number> *kernels;
    unsigned n_members;
    LaneMap<Number> boundary;
    std::vector<unsigned> coarse_positions; ///< For each primal quantity, those of all members.
    mutable AlignedVector<Number> work;
  };

  void add_bundle(const Batch<Number> &batch,
                  const std::shared_ptr<const ConstrainedSolver<Number>> &solver,
                  const Links &links)
  {
    Bundle bundle{solver,
                  batch.kernels,
                  static_cast<unsigned>(batch.members.size()),
                  {*batch.kernels, solver->boundary_positions(), pick(links.places, batch.members),
                   pick(links.weights, batch.members)},
                  {},
                  {}};
    for (unsigned k = 0; k < solver->n_primal(); ++k)
      for (const unsigned p : batch.members)
        bundle.coarse_positions.push_back(coarse->positions(p)[k]);
    const std::size_t width = batch.kernels->width;
    bundle.work.resize(solver->work_size() * width);
    primal.resize(std::max(primal.size(), solver->border_size() * width));
    bundles.push_back(std::move(bundle));
  }

  void forward(const Bundle &bundle) const
  {
    const std::size_t width = bundle.kernels->width;
    const std::size_t n = bundle.n_members;
    std::fill(bundle.work.begin(), bundle.work.end(), 0);
    bundle.boundary.read(shares.data(), bundle.work.data());
    bundle.solver->forward(*bundle.kernels, bundle.work.data(), primal.data());
    for (std::size_t k = 0; k < bundle.solver->n_primal(); ++k)
      for (std::size_t l = 0; l < n; ++l)
        coarse_values[bundle.coarse_positions[k * n + l]] += primal[k * width + l];
  }

  void backward(const Bundle &bundle) const
  {
    const std::size_t width = bundle.kernels->width;
    const std::size_t n = bundle.n_members;
    std::fill_n(primal.begin(), bundle.solver->border_size() * width, 0);
    for (std::size_t k = 0; k < bundle.solver->n_primal(); ++k)
      for (std::size_t l = 0; l < n; ++l)
        primal[k * width + l] =
            static_cast<Number>(coarse_values[bundle.coarse_positions[k * n + l]]);
    bundle.solver->backward(*bundle.kernels, bundle.work.data(), primal.data());
    bundle.boundary.add(bundle.work.data(), shares.data());
  }

  Scaling<Number> scaling;
  std::optional<CoarseProblem> coarse;
  std::vector<Bundle> bundles;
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
  if (!(settings.cut_off >= 0 && settings.cut_off <= 0.5))
    throw InputError("BDDC's cut-off must be between 0 and 0.5.");
  if (settings.aggregate_size < 4)
    throw InputError("BDDC's aggregate size must be at least 4.");
}
} // namespace

std::unique_ptr<Preconditioner>
Preconditioner::create(const SchurComplement &schur, const Settings &settings, const unsigned level)
{
  check(settings);
  const LocalSchurs &prototypes = allows_shortcuts(settings) ? schur.prototypes() : schur.locals();
  PrimalConstraints constraints(schur.interface(), settings);
  const std::unique_ptr<const WeightRule> weights =
      settings.uses_cut_off() ? std::make_unique<Tailoring>(prototypes, settings, constraints)
                              : std::make_unique<WeightRule>(schur.interface());
  if (settings.primal_space == PrimalSpace::adaptive)
    add_adaptive_eigenmodes(prototypes, weights->is_dense, settings.adaptive_threshold,
                            constraints);

  const auto build = [&](const auto number) -> std::unique_ptr<Preconditioner>
  {
    return std::make_unique<PreconditionerIn<std::decay_t<decltype(number)>>>(
        schur.locals(), prototypes, settings, level, *weights, constraints);
  };
  if (!settings.single_precision)
    return build(double());
  return choose_precision(schur, settings, build(float()), [&] { return build(double()); });
}
} // namespace emi::bddc
