// The members of Simulation that change a run while it is open.

#include "simulation/changes.h"
#include "simulation/run_parts.h"

namespace emi
{
void Simulation::Parts::bequeath(Parts &heir)
{
  run.reset();
  heir.first_added_output = heir.outputs.size();
  for (std::size_t k = 0; k < n_added_outputs; ++k)
    heir.outputs.push_back(std::move(outputs[first_added_output + k]));
  heir.n_added_outputs = std::exchange(n_added_outputs, 0);
  heir.changes = changes;
}

void Simulation::change(const Parameters &parameters)
{
  std::unique_ptr<Parts> next = Parts::read(parameters, parts->comm, parts->options);
  if (!parts->is_used)
  {
    parts->bequeath(*next);
    parts = std::move(next);
    return;
  }
  const double time = parts->open_run(__func__).time();
  const Changes changes(*parts, *next);
  if (time > next->time.end() + next->time.tick / 2)
    next->parameters.subsection("Time").refuse(
        "End", concatenate("lies before the run's present time of ", time, " ms"));
  next->check_arrays(parts->run->n_cells());
  const std::vector<std::string> known = parts->parameters.check();
  for (const std::string &warning : next->parameters.check())
    if (std::count(known.begin(), known.end(), warning) == 0)
      parts->console.warn(warning);
  if (changes.empty())
    return;

  TissueRun &run = parts->settled_run(__func__);
  // Before anything has happened, the initial state follows the new parameters too.
  const bool starts_afresh = run.is_untouched();
  if (!starts_afresh && run.change_in_place(changes, *next))
    return;

  if (!starts_afresh)
    run.write_checkpoint();
  const auto go_on_with = [&](std::unique_ptr<Parts> heir)
  {
    heir->options.resume = !starts_afresh;
    heir->options.overwrite = starts_afresh;
    heir->options.stop_requested_in_setup = nullptr;
    heir->follows_change = true;
    parts->bequeath(*heir);
    parts = std::move(heir);
    parts->is_used = true;
    parts->start();
  };
  const Parameters earlier = parts->parameters.with({});
  try
  {
    go_on_with(std::move(next));
  }
  catch (const InputError &error)
  {
    go_on_with(Parts::read(earlier, parts->comm, parts->options));
    throw InputError("The change of ", changes.names(), " is undone. ", error.what());
  }
  if (!starts_afresh)
    changes.note(time, parts->changes);
}

void Simulation::set_state(const std::string &name, const std::vector<double> &values)
{
  parts->settled_run(__func__).set_state(name, values);
}

void Simulation::set_voltage(const std::vector<double> &values)
{
  parts->settled_run(__func__).set_voltage(values);
}

void Simulation::write_checkpoint()
{
  parts->settled_run(__func__).write_checkpoint();
}
} // namespace emi
