// The members of Membrane that join its models to ions that move.

#include "membrane/membrane.h"
#include "parameters/parameter_meanings.h"

namespace emi
{
bool ions_move(const Parameters &parameters)
{
  return ParameterMeanings::root_of(parameters)
             .subsection("Ions")
             .choice(
                 "Model", {"fixed", "electrodiffusion"},
                 "With electrodiffusion, Na, K and Ca move through the bath and the clefts, and "
                 "the ionic models read them there.") == "electrodiffusion";
}

void declare_no_ions(IonicModel &model, const Parameters &membrane)
{
  model.ions.emplace();
  if (membrane.in_use() && ions_move(membrane))
    membrane.warn("Model", "has no ions, so it neither changes the concentrations nor reads them");
}

void Membrane::start_outside_at(const unsigned ion, const Field &concentration)
{
  for (Region &region : list)
    if (const std::optional<std::size_t> parameter = region.link_to(ion).outside_parameter)
      region.model->varying_parameters[*parameter] = concentration;
}

void Membrane::set_outside(const unsigned ion, const double *at_nodes)
{
  for (unsigned r = 0; r < list.size(); ++r)
    if (const std::optional<std::size_t> parameter = list[r].link_to(ion).outside_parameter)
      list[r].sites.gather(at_nodes, buffers[r].parameters[*parameter].data());
}

void Membrane::find_charges(const unsigned ion, double *at_nodes)
{
  for (unsigned r = 0; r < list.size(); ++r)
  {
    std::vector<double> &at_sites = buffers[r].current;
    if (const std::optional<std::size_t> state = list[r].link_to(ion).charge_state)
      at_sites = list[r].states[*state];
    else
      std::fill(at_sites.begin(), at_sites.end(), 0.);
    store_current(r, at_nodes);
  }
}

void Membrane::clear_charges()
{
  for (Region &region : list)
    for (unsigned ion = 0; ion < n_ions; ++ion)
      if (const std::optional<std::size_t> state = region.link_to(ion).charge_state)
        std::fill(region.states[*state].begin(), region.states[*state].end(), 0.);
}
} // namespace emi
