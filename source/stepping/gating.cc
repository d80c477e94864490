#include "stepping/gating.h"

#include "base/text.h"

namespace emi
{
Gating::Gating(const DiscreteTissue &tissue, const IndexLayout &layout, JunctionModel &model)
    : tissue(tissue),
      model(model),
      junctions(tissue.junction_terms(layout)),
      voltage(junctions->places.size()),
      end_voltage(voltage),
      closed(voltage)
{
  const auto sample = [&](const Field &field)
  {
    std::vector<double> values;
    for (const Place &place : junctions->places)
      values.push_back(field(place));
    return values;
  };
  mpi::collectively(tissue.communicator(),
                    [&]
                    {
                      for (const IonicModel::State &state : model.states)
                        states.push_back(sample(state.initial));
                      for (const Field &field : model.varying_parameters)
                        parameter_pointers.push_back(parameters.emplace_back(sample(field)).data());
                    });
  earlier_states = states;
}

MembranePatch Gating::patch(const std::vector<double> &at_voltage, Arrays &with_states) const
{
  state_pointers.clear();
  for (std::vector<double> &values : with_states)
    state_pointers.push_back(values.data());
  return {at_voltage.size(), at_voltage.data(), state_pointers.data(), parameter_pointers.data()};
}

void Gating::predict(const Vector &u, const double length)
{
  step = length;
  junctions->voltage(u, voltage.data());
  trial_states = states;
  const auto find_closed_share = [&]
  {
    const MembranePatch faces = patch(voltage, trial_states);
    model.advance(faces, step);
    model.conductance(faces, closed.data());
    for (std::size_t k = 0; k < closed.size(); ++k)
    {
      if (const Place &place = junctions->places[k]; !(closed[k] >= 0 && closed[k] < Box::far))
        throw NumericalError("The 'Gap junctions/Model' gives the conductance ", closed[k],
                             " between the cells ", place.cell, " and ", place.other_cell, ", at ",
                             format_number(voltage[k], 4),
                             " mV. It must be finite and not negative. Check the model and its "
                             "initial values.");
      closed[k] = 1 - closed[k];
    }
  };
  mpi::collectively(tissue.communicator(), find_closed_share);
}

std::uint64_t Gating::n_smooth_ticks(const double tick, const std::uint64_t most)
{
  return mpi::min(tissue.communicator(), model.n_smooth_ticks(patch(voltage, states), tick, most));
}

void Gating::add_closed_share(Vector &product, const double factor, const Vector &u) const
{
  junctions->add_product(product, factor, closed.data(), u);
}

void Gating::accept(const Vector &u)
{
  junctions->voltage(u, end_voltage.data());
  for (std::size_t k = 0; k < voltage.size(); ++k)
    voltage[k] = (voltage[k] + end_voltage[k]) / 2;
  earlier_states = states;
  model.advance(patch(voltage, states), step);
}

std::string Gating::name_of(const std::size_t state) const
{
  // The name goes into XML and HDF5 files.
  std::string name = model.states[state].name;
  std::replace_if(
      name.begin(), name.end(), [](const unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return "junction_" + (name.empty() ? std::to_string(state) : name);
}

std::vector<std::pair<std::string, std::vector<double>>> Gating::fields(const Vector &u,
                                                                        const double share) const
{
  Arrays shown = states;
  for (std::size_t s = 0; s < shown.size(); ++s)
    for (std::size_t k = 0; k < shown[s].size(); ++k)
      shown[s][k] += share * (earlier_states[s][k] - states[s][k]);
  std::vector<double> jumps(voltage.size());
  std::vector<double> current(voltage.size());
  junctions->voltage(u, jumps.data());
  model.conductance(patch(jumps, shown), current.data());
  for (std::size_t k = 0; k < current.size(); ++k)
    current[k] *= junctions->conductances[k] * jumps[k];

  std::vector<std::pair<std::string, std::vector<double>>> list{{"gap_current", current}};
  for (std::size_t s = 0; s < shown.size(); ++s)
    list.emplace_back(name_of(s), std::move(shown[s]));
  return list;
}

bool Gating::serialize(StateArchive &archive)
{
  for (std::size_t s = 0; s < states.size(); ++s)
    if (!archive.at_junction_faces(name_of(s), states[s]))
      return false;
  return true;
}
} // namespace emi
