#include "solvers/bddc_solver.h"

#include "bddc/access.h"
#include "bddc/epetra_operator.h"
#include "bddc/settings_entries.h"
#include "bddc/tailored/tailoring.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
/// Reads BDDC's entries from our parameter files.
class EntryReader final : public bddc::EntryVisitor
{
public:
  explicit EntryReader(Parameters section) : section(std::move(section)) {}

  double visit(const bddc::NumberEntry &entry, const double value) override
  {
    return section.unused(!entry.has_effect)
        .real(entry.name, value, "", {entry.lowest, entry.highest, entry.excludes_lowest},
              entry.doc);
  }

  std::string visit(const bddc::WordEntry &entry, const std::string &) override
  {
    return section.choice(entry.name, entry.words, entry.doc);
  }

private:
  Parameters section;
};

const bool has_bddc_solver = Registry<Solver>::add<BddcSolver>("bddc");
} // namespace

BddcSolver::BddcSolver(const Parameters &parameters) : SchurSolver(parameters, true)
{
  settings.dimension = parameters.dimension();
  EntryReader reader(parameters.subsection("BDDC"));
  visit_entries(settings, reader);
}

void BddcSolver::set_up(const std::vector<char> &retained)
{
  std::vector<char> on_interface = retained;
  if (bddc::allows_shortcuts(settings))
    bddc::retain_dominant_interiors(*system, on_interface);
  condense_on(std::make_shared<bddc::InterfaceSystem>(system, on_interface,
                                                      bddc::allows_shortcuts(settings)));
  BddcAccess::initialize(bddc, condensed, settings);
  // The coarse solver for long steps is built now, so that the run can reuse the memory of that
  // work.
  if (system->can_shift())
    for (const double mass : {1. / 64, 1.})
      bddc.set_shift(mass - 1);
}

void BddcSolver::follow_shift()
{
  SchurSolver::follow_shift();
  bddc.set_shift(shift);
}

void BddcSolver::iterate(ConjugateGradients<Vector> &cg, Vector &solution, const Vector &rhs)
{
  cg.solve(less_deficit(bddc::on_views(bddc.schur_complement().trilinos_operator())), solution, rhs,
           bddc::on_views(bddc.interface_preconditioner().trilinos_operator()));
}

// Single precision may fail on a residual that its rehearsal did not see. That is taken to have
// happened once a solve needs twice the iterations that CG's convergence bound allows.
std::optional<unsigned> BddcSolver::patience() const
{
  const std::optional<double> condition = bddc.single_precision_condition();
  if (!condition)
    return std::nullopt;
  // The local solvers keep all of the mass, which at worst raises the condition number this much.
  const double growth = 1 / (1 + shift);
  return 10 + static_cast<unsigned>(std::sqrt(growth * *condition) * std::log(2 / tolerance));
}

SolverFacts BddcSolver::facts() const
{
  const bddc::CoarseProblem &coarse = BddcAccess::method(bddc).coarse_problem();
  return {bddc.n_coarse_dofs(),
          BddcAccess::method(bddc).coarse_solver_name(),
          bddc.single_precision_condition() ? "single" : "double",
          bddc.n_applications(),
          coarse.solver().further_levels(),
          coarse.failure()};
}
} // namespace emi
