#include "simulation/tissue_model.h"

#include "simulation/drawn_values.h"

#include <emi/base/version.h>

namespace emi
{
bool TissueModel::build(Setup &setup, const bool is_resumed, const std::function<bool()> &must_stop)
{
  const auto stage = [&](const Timings::Task task, const auto &work)
  {
    if (must_stop())
      return false;
    const Timings::Scope scope(timings, task);
    work();
    return true;
  };
  if (!stage(Timings::meshes, [&] { tissue = setup.discretize(); }) ||
      !stage(Timings::matrices, [&] { build_system(setup); }))
    return false;

  MPI_Comm comm = setup.comm;
  n_cells = mpi::sum<std::uint64_t>(comm, tissue->cells().size());
  n_ionic_sites = mpi::sum(comm, setup.membrane.n_sites());
  n_subdomains = mpi::sum(comm, tissue->n_subdomains());
  setup.console.say("deal.EMI ", EMI_VERSION, ": ", n_cells, " cells in ", tissue->dimension(),
                    "D, ", n_subdomains, " subdomains, ", tissue->n_dofs(), " unknowns, ",
                    mpi::size(comm), mpi::size(comm) == 1 ? " rank" : " ranks");

  solver = std::move(setup.solver);
  const auto set_up_solver = [&]
  { solver->initialize(system->matrix, std::exchange(system->retained, {})); };
  const auto set_up_steps = [&]
  {
    stepper.emplace(*tissue, *system, *solver, setup.membrane, setup.stimuli, setup.time, timings);
    view.emplace(*tissue, *system, *stepper, ions, setup.membrane, setup.stimuli, *setup.states,
                 setup.directory, is_resumed, setup.console);
    view->find_drawn_values = [this, &setup] {
      return values_drawn_for_cells(setup, tissue->cells(), tissue->nodes(), tissue->node_areas());
    };
    if (std::unique_ptr<Output> watch = setup.resolution->watch(setup.membrane, *view))
      setup.outputs.push_back(std::move(watch));
  };
  if (!stage(Timings::solver_setup, set_up_solver) || !stage(Timings::matrices, set_up_steps))
    return false;
  if (!is_resumed && !stage(Timings::ionic_models, [&] { find_first_state(setup); }))
    return false;
  setup_seconds = timings.total();
  return !must_stop();
}

void TissueModel::build_system(Setup &setup)
{
  StepTerms terms;
  if (setup.ions.move)
  {
    auto term = std::make_unique<Electrodiffusion>(
        setup.ions, setup.follows_change || setup.earlier_run.is_given(), *tissue, setup.membrane,
        setup.time, setup.console, timings);
    ions = term.get();
    terms.push_back(std::move(term));
  }
  system.emplace(*tissue, setup.stimuli, *setup.gaps.model, setup.time, setup.console,
                 std::move(terms));
}

void TissueModel::find_first_state(Setup &setup)
{
  std::vector<double> voltage = stepper->levels().present.v;
  if (setup.earlier_run.is_given())
    setup.earlier_run.hand_over(setup, *this);
  else if (setup.initial_state.prepare(setup, setup.comm, voltage))
    stepper->start_at(voltage);
  else
    setup.initial_state.warn_of_drift(setup, tissue->nodes(), voltage);
  view->refresh();
}
} // namespace emi
