#include "simulation/isolated_patch.h"

#include "base/text.h"
#include "parameters/parameter_file.h"
#include "simulation/drawn_values.h"

#include <algorithm>

namespace emi
{
IsolatedPatch::IsolatedPatch(Setup &setup, const SingleCellSettings &settings)
    : setup(setup), present_stimuli(&setup.stimuli)
{
  if (std::vector<std::string> names; !setup.membrane.keep_only(settings.region, names))
    settings.parameters.refuse("Region", "is not a subsection of 'Membrane/Regions'." +
                                             suggest(settings.region, names));
  const Place &place = nodes[0];
  setup.membrane.attach(nodes, {1});
  capacitance = setup.membrane.capacitance()(place);
  setup.membrane.timed_parameters.prepare(MPI_COMM_SELF, setup.time.end());
  use(setup.stimuli);
  std::vector<double> voltage{setup.membrane.initial_voltage(place)};
  setup.initial_state.prepare(setup, MPI_COMM_SELF, voltage);
  levels = TimeLevels({{}, voltage, {0, 0}});
}

void IsolatedPatch::use(Stimuli &stimuli)
{
  stimuli.attach_to_patch(nodes[0]);
  stimuli.prepare(MPI_COMM_SELF, setup.time.end());
  stimuli.restore_levels(present_stimuli->levels());
  present_stimuli = &stimuli;
  control = StepControl::create(
      {setup.time, setup.membrane, stimuli, levels, nodes, MPI_COMM_SELF, timings});
}

std::uint64_t IsolatedPatch::advance(const std::uint64_t now, const std::uint64_t end)
{
  // Asking can take as long as many steps.
  constexpr unsigned steps_between_questions = 1024;
  if (const auto &is_asked = setup.options.stop_requested;
      ++n_steps % steps_between_questions == 0 && is_asked && is_asked())
    throw Error(Status::interrupted, "The single cell was interrupted. It has no checkpoint.");
  TimeLevel &next = levels.next;
  const std::uint64_t n_ticks =
      control->advance(now, end - now,
                       [&](bool, const auto &)
                       {
                         next.v[0] = v()[0] - next.length * next.current[0] / capacitance;
                         return !has_blown_up(next.v);
                       });
  if (n_ticks == 0)
    throw NumericalError(
        "The voltage of the single cell is not finite, or grows without bound, in the step to ",
        format_number(setup.time.time_at(now + 1), 10), " ms. Shorten 'Time/Step'.");
  levels.accept();
  return n_ticks;
}

std::vector<double> IsolatedPatch::values() const
{
  const Membrane::Region &region = setup.membrane.regions()[0];
  std::vector<double> all = v();
  for (std::size_t s = 0; s < region.states.size(); ++s)
    if (!region.is_counter(s))
      all.push_back(region.states[s][0]);
  return all;
}

RunView::NamedArrays IsolatedPatch::drawn_values() const
{
  return values_drawn_for_cells(setup, {{nodes[0].cell, nodes[0].tag, {}, {}, 0, 1}}, nodes, {1});
}

std::string IsolatedPatch::as_parameters() const
{
  const Membrane::Region &region = setup.membrane.regions()[0];
  std::string text = "# The state of a single cell. Include this file to start a run from it.\n";
  std::string indent;
  const auto open = [&](const std::string &name)
  {
    text += indent + "subsection " + escape_for_parameter_file(name) + "\n";
    indent += "  ";
  };
  std::for_each(region.path.begin(), region.path.end(), open);
  text += indent + "set Initial voltage = " + format_number(v()[0]) + "\n";
  if (!region.states.empty() && !region.model->section.empty())
  {
    open(region.model->section);
    open("Initial values");
    for (std::size_t s = 0; s < region.states.size(); ++s)
      if (!region.model->states[s].name.empty())
        text += indent + "set " + region.model->states[s].name + " = " +
                format_number(region.states[s][0]) + "\n";
  }
  while (!indent.empty())
    text += indent.erase(0, 2) + "end\n";
  return text;
}

} // namespace emi
