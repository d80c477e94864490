// The members of TissueRun that change it between two steps.

#include "simulation/changes.h"
#include "simulation/tissue_run.h"

namespace emi
{
void TissueRun::note_change()
{
  is_saved = false;
  has_been_changed = true;
  model.view->refresh();
  start_stop_rule(setup.stop_rule);
}

bool TissueRun::change_in_place(const Changes &changes, Setup &next)
{
  if (!changes.fit_in_place(setup, next, model))
  {
    model.stepper->restart();
    return false;
  }
  start_stop_rule(next.stop_rule);
  changes.apply(setup, next, model);
  setup.stop_rule = next.stop_rule;
  changes.note(time(), setup.changes);
  directory.write_parameters();
  note_change();
  return true;
}

void TissueRun::check_at_nodes(const std::string &name, const std::vector<double> &values) const
{
  const std::size_t n_nodes = model.tissue->nodes().size();
  const auto check = [&]
  {
    if (values.size() != n_nodes)
      throw InputError("'", name, "' is given ", values.size(), " values, but there are ", n_nodes,
                       " membrane nodes.");
    if (std::any_of(values.begin(), values.end(),
                    [](const double value) { return std::isinf(value); }))
      throw InputError("'", name, "' is given a value that is not finite.");
  };
  mpi::collectively(setup.comm, check);
}

void TissueRun::set_state(const std::string &name, const std::vector<double> &values)
{
  const std::vector<std::pair<unsigned, std::size_t>> places = setup.states->states_called(name);
  check_at_nodes(name, values);
  model.stepper->restart();
  for (const auto &[region, state] : places)
    setup.membrane.set_state(region, state, values);
  note_change();
}

void TissueRun::set_voltage(std::vector<double> values)
{
  check_at_nodes("v", values);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = std::isnan(values[i]) ? model.stepper->levels().present.v[i] : values[i];
  model.stepper->restart();
  model.stepper->shift_voltage(values);
  note_change();
}
} // namespace emi
