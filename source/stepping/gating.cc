#include "stepping/gating.h"

#include "base/indices.h"
#include "base/text.h"

namespace emi
{
void Gating::attach(const IndexLayout &layout, const ContactTerms &)
{
  junctions = tissue.junction_terms(layout);
  voltage = end_voltage = closed = std::vector<double>(junctions->places.size());
  const auto sample = [&](const Field &field)
  {
    std::vector<double> values;
    for (const Place &place : junctions->places)
      values.push_back(field(place));
    return values;
  };
  const auto follow = [&](const Field &field, std::vector<double> &values)
  {
    TimedValues of_faces(field);
    for (const Place &place : junctions->places)
      of_faces.add(place);
    timed.add(std::move(of_faces), values.data());
  };
  const auto sample_all = [&]
  {
    for (const IonicModel::State &state : model.states)
      states.push_back(sample(state.initial));
    for (const Field &field : model.varying_parameters)
    {
      parameter_pointers.push_back(parameters.emplace_back(sample(field)).data());
      if (field.varies_in_time())
        follow(field, parameters.back());
    }
    if (const Field &field = tissue.material().gap_conductance; field.varies_in_time())
      follow(field, conductances = largest_conductances = sample(field));
  };
  mpi::collectively(tissue.communicator(), sample_all);
  timed.prepare(tissue.communicator(), time.end());
  earlier_states = states;
}

MembranePatch Gating::patch(const std::vector<double> &at_voltage, Arrays &with_states) const
{
  state_pointers.clear();
  for (std::vector<double> &values : with_states)
    state_pointers.push_back(values.data());
  return {at_voltage.size(), at_voltage.data(), state_pointers.data(), parameter_pointers.data()};
}

void Gating::find_open_shares(const MembranePatch &faces, std::vector<double> &shares) const
{
  if (model.is_gated())
    model.conductance(faces, shares.data());
  else
    std::fill(shares.begin(), shares.end(), 1.);
  for (std::size_t k = 0; k < conductances.size(); ++k)
    shares[k] *= share_in_time(k);
}

double Gating::share_in_time(const std::size_t face) const
{
  return !conductances.empty() && largest_conductances[face] > 0
             ? conductances[face] / largest_conductances[face]
             : 1;
}

Gating::Arrays Gating::values_at(const std::vector<unsigned> &faces) const
{
  Arrays values(1);
  for (const unsigned face : faces)
    values[0].push_back(share_in_time(face));
  for (const Arrays *arrays : {&states, &parameters})
    for (const std::vector<double> &array : *arrays)
      values.push_back(pick(array, faces));
  return values;
}

void Gating::take(Ticked results)
{
  ticked = std::move(results);
  for (std::size_t k = 0; k < ticked.faces.size(); ++k)
    closed[ticked.faces[k]] = ticked.closed[k];
}

void Gating::add_sources(Vector &summand, const StageEquation &stage) const
{
  for (const auto &[position, current] : ticked.sources)
    summand[position] += stage.shortest * current;
}

bool Gating::jumps(const TimeLevels &levels) const
{
  const Interval last{step.start - levels.present.length, levels.present.length};
  return timed.may_jump(std::max(time.scheme->time_of_coefficients(last), 0.),
                        time.scheme->time_of_coefficients({step.start, levels.next.length}));
}

void Gating::begin_attempt(const TimeLevels &levels, bool)
{
  ticked = {};
  step.length = levels.next.length;
  timed.go_to(time.scheme->time_of_coefficients(step));
  if (model.is_gated())
    junctions->voltage(levels.present.u, voltage.data());
  tentative_states = states;
  const auto find_closed_share = [&]
  {
    const MembranePatch faces = patch(voltage, tentative_states);
    if (model.is_gated())
      model.advance(faces, step.length);
    find_open_shares(faces, closed);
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

std::uint64_t Gating::begin_step(TimeLevels &, const std::uint64_t now, std::uint64_t most)
{
  step.start = time.time_at(now);
  if (!time.adapts())
    return most;
  most = timed.steady_ticks(time.outlook(now, most));
  if (!model.is_gated())
    return most;
  return mpi::min(tissue.communicator(),
                  model.n_smooth_ticks(patch(voltage, states), time.tick, most));
}

void Gating::add_deficit(Vector &summand, const Vector &x, const double shortest) const
{
  junctions->add_product(summand, shortest, closed.data(), x);
}

void Gating::accept(TimeLevels &levels)
{
  if (!model.is_gated())
    return;
  junctions->voltage(levels.present.u, end_voltage.data());
  for (std::size_t k = 0; k < voltage.size(); ++k)
    voltage[k] = (voltage[k] + end_voltage[k]) / 2;
  earlier_states = states;
  model.advance(patch(voltage, states), step.length);
  for (std::size_t s = 0; s < ticked.states.size(); ++s)
    for (std::size_t k = 0; k < ticked.faces.size(); ++k)
      states[s][ticked.faces[k]] = ticked.states[s][k];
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
  find_open_shares(patch(jumps, shown), current);
  for (std::size_t k = 0; k < current.size(); ++k)
    current[k] *= junctions->conductances[k] * jumps[k];

  std::vector<std::pair<std::string, std::vector<double>>> list{{"gap_current", current}};
  for (std::size_t s = 0; s < shown.size(); ++s)
    list.emplace_back(name_of(s), std::move(shown[s]));
  return list;
}

void Gating::serialize(StateArchive &archive)
{
  for (std::size_t s = 0; s < states.size(); ++s)
    archive.require(archive.at_junction_faces(name_of(s), states[s]));
}
} // namespace emi
