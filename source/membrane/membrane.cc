#include "membrane/membrane.h"

#include "base/assertions.h"
#include "base/text.h"
#include "membrane/models/passive.h"

#include <utility>

namespace emi
{
Membrane::Membrane(const Parameters &root)
{
  const Parameters membrane = root.subsection("Membrane");
  capacitance_field = membrane.field("Capacitance", 1, "µF/cm^2", Range::positive(), "C_m.");
  patches_per_cell =
      membrane.integer("Patches per cell", 0, {0, 1e6},
                       "The ionic states live on this many slices of each cell, which is much "
                       "faster; 4 is a good choice. With 0 they live at every node.");
  list = read_regions(membrane);
}

unsigned Membrane::region_at(const Place &place, const std::size_t n_regions) const
{
  unsigned r = n_regions - 1;
  while (list[r].condition(place) == 0)
    --r;
  return r;
}

double Membrane::initial_voltage(const Place &place) const
{
  const Region &region = list[region_at(place, list.size())];
  return region.initial_voltage ? (*region.initial_voltage)(place)
                                : region.model->resting_potential(place);
}

bool Membrane::keep_only(const std::string &name, std::vector<std::string> &names)
{
  for (std::size_t r = 0; r < list.size(); ++r)
  {
    names.push_back(r == 0 ? "" : list[r].path.back());
    if (fold(names.back()) == fold(name))
    {
      std::swap(list[0], list[r]);
      list.resize(1);
      list[0].condition = 1;
      return true;
    }
  }
  return false;
}

void Membrane::make_passive(const std::int64_t tag, const std::int64_t myocyte_tag)
{
  const auto region_of_myocyte = [this, myocyte_tag, n = list.size()](Place place)
  {
    place.tag = myocyte_tag;
    return region_at(place, n);
  };
  Region region;
  region.condition = Field(
      [this, tag, region_of_myocyte, n = list.size()](const Place &place)
      { return place.tag == tag && region_at(place, n) == region_of_myocyte(place) ? 1. : 0.; });
  region.model = passive_model(
      Field([this, region_of_myocyte](const Place &place)
            { return list[region_of_myocyte(place)].model->resting_potential(place); }));
  list.push_back(std::move(region));
}

std::uint64_t Membrane::n_sites() const
{
  std::uint64_t n = 0;
  for (const Region &region : list)
    n += region.sites.size();
  return n;
}

bool Membrane::exchange(Archive &archive, const std::string &name, const Sites &sites,
                        std::vector<double> &values) const
{
  AssertDimension(values.size(), sites.size());
  std::vector<double> at_nodes(n_nodes, NAN);
  sites.scatter(values.data(), at_nodes.data());
  const bool is_found = archive.at_membrane_nodes(name, at_nodes);
  if (archive.is_loading())
    sites.gather(at_nodes.data(), values.data());
  return is_found;
}

bool Membrane::serialize(Archive &archive)
{
  for (std::size_t r = 0; r < list.size(); ++r)
    for (std::size_t s = 0; s < list[r].states.size(); ++s)
      if (!exchange(archive, concatenate("states/", r, "/", list[r].name_of_state(s)),
                    list[r].sites, list[r].states[s]))
        return false;
  return true;
}

void Membrane::serialize_substeps(Archive &archive)
{
  for (std::size_t r = 0; r < list.size(); ++r)
  {
    buffers[r].substep_levels.resize(list[r].sites.size(), 0.);
    exchange(archive, concatenate("substep_levels/", r), list[r].sites, buffers[r].substep_levels);
  }
}

void Membrane::set_state(const unsigned region, const std::size_t state,
                         std::vector<double> at_nodes)
{
  AssertDimension(at_nodes.size(), n_nodes);
  const Sites &sites = list[region].sites;
  std::vector<double> present(n_nodes);
  sites.scatter(list[region].states[state].data(), present.data());
  for (const unsigned node : sites.nodes())
    at_nodes[node] = std::isnan(at_nodes[node]) ? present[node] : at_nodes[node];
  sites.gather(at_nodes.data(), list[region].states[state].data());
}

void Membrane::set_stimulus(const double *values)
{
  is_stimulus_set = true;
  for (unsigned r = 0; r < list.size(); ++r)
    if (const std::optional<std::size_t> parameter = list[r].model->stimulus_parameter)
    {
      std::vector<double> &stimulus = buffers[r].parameters[*parameter];
      list[r].sites.gather(values, stimulus.data());
      for (std::size_t k = 0; k < stimulus.size(); ++k)
        stimulus[k] /= buffers[r].scale[k];
    }
}

MembranePatch Membrane::patch(const unsigned region, const double *voltage)
{
  Buffers &own = buffers[region];
  if (list.size() > 1 || list[region].sites.has_patches())
  {
    own.voltage.resize(own.current.size());
    list[region].sites.gather(voltage, own.voltage.data());
    voltage = own.voltage.data();
  }
  for (std::size_t s = 0; s < own.state_pointers.size(); ++s)
    own.state_pointers[s] = list[region].states[s].data();
  return {own.current.size(), voltage, own.state_pointers.data(), own.parameter_pointers.data()};
}

void Membrane::store_current(const unsigned region, double *values)
{
  Buffers &own = buffers[region];
  for (std::size_t k = 0; k < own.current.size(); ++k)
    own.current[k] *= own.scale[k];
  list[region].sites.scatter(own.current.data(), values);
}

void Membrane::advance_then_current(const double *voltage, const double step, double *current)
{
  for (unsigned r = 0; r < list.size(); ++r)
  {
    list[r].model->advance_then_current(patch(r, voltage), step, buffers[r].current.data());
    store_current(r, current);
  }
}

void Membrane::current(const double *voltage, double *values)
{
  for (unsigned r = 0; r < list.size(); ++r)
  {
    list[r].model->current(patch(r, voltage), buffers[r].current.data());
    store_current(r, values);
  }
}

void Membrane::advance(const double *voltage, const double step, const bool second_order)
{
  for (unsigned r = 0; r < list.size(); ++r)
  {
    Region &region = list[r];
    std::vector<std::vector<double>> &whole_step = buffers[r].spare_states;
    if (second_order)
      whole_step = region.states;
    region.model->advance(patch(r, voltage), step);
    if (!second_order)
      continue;

    // Richardson's extrapolation, which works for any model and leaves exact steps exact.
    whole_step.swap(region.states);
    const MembranePatch halves = patch(r, voltage);
    region.model->advance(halves, step / 2);
    region.model->advance(halves, step / 2);
    for (std::size_t s = 0; s < whole_step.size(); ++s)
      for (std::size_t k = 0; k < halves.size; ++k)
        halves.states[s][k] = 2 * halves.states[s][k] - whole_step[s][k];
  }
}

void Membrane::advance_driven(const double *voltage, const double *total_current,
                              const std::uint64_t n_ticks, const Substeps::Settings &settings,
                              double *current, const std::vector<unsigned> &left_out)
{
  const double length = static_cast<double>(n_ticks) * settings.tick;
  for (unsigned r = 0; r < list.size(); ++r)
  {
    Buffers &own = buffers[r];
    own.spare_states = list[r].states;
    const MembranePatch start = patch(r, voltage);
    const std::size_t n = start.size;
    own.driven_voltage.assign(start.voltage, start.voltage + n);
    for (std::vector<double> *array : {&own.drive, &own.factor, &own.substep_levels})
      array->resize(n, 0.);
    list[r].sites.gather(total_current, own.drive.data());
    for (std::size_t k = 0; k < n; ++k)
    {
      own.drive[k] /= own.capacitance[k];
      own.factor[k] = own.scale[k] / own.capacitance[k];
    }

    const std::vector<unsigned> resting =
        left_out.empty() ? left_out : list[r].sites.sites_of(left_out);
    substeps.advance(*list[r].model,
                     {n, own.driven_voltage.data(), start.states, own.substep_levels.data(),
                      start.parameters, own.drive.data(), own.factor.data()},
                     n_ticks, settings, resting);
    for (std::size_t k = 0; k < n; ++k)
      own.current[k] =
          (own.drive[k] - (own.driven_voltage[k] - start.voltage[k]) / length) / own.factor[k];
    for (const unsigned site : resting)
      own.current[site] = 0;
    store_current(r, current);
  }
}

std::uint64_t Membrane::n_smooth_ticks(const double *voltage, const double tick, std::uint64_t most)
{
  for (unsigned r = 0; r < list.size(); ++r)
    most = list[r].model->n_smooth_ticks(patch(r, voltage), tick, most);
  return most;
}

void Membrane::set_time(const double time)
{
  for (Region &region : list)
    if (const std::optional<std::size_t> clock = region.model->time_state)
      std::fill(region.states[*clock].begin(), region.states[*clock].end(), time);
}

void Membrane::set_sites(const unsigned region, const std::vector<unsigned> &sites,
                         const MembranePatch &patch)
{
  for (std::size_t s = 0; s < list[region].states.size(); ++s)
    for (std::size_t k = 0; k < sites.size(); ++k)
      list[region].states[s][sites[k]] = patch.states[s][k];
  for (std::size_t k = 0; k < sites.size(); ++k)
    buffers[region].driven_voltage[sites[k]] = patch.voltage[k];
}

void Membrane::show_between(const double share)
{
  const bool is_first = !std::exchange(shows_between, true);
  for (unsigned r = 0; r < list.size(); ++r)
  {
    Buffers &own = buffers[r];
    if (is_first)
      own.end_states = list[r].states;
    for (std::size_t s = 0; s < own.end_states.size(); ++s)
      for (std::size_t k = 0; k < own.end_states[s].size(); ++k)
        list[r].states[s][k] = (1 - share) * own.spare_states[s][k] + share * own.end_states[s][k];
  }
}

void Membrane::show_end()
{
  for (unsigned r = 0; shows_between && r < list.size(); ++r)
    list[r].states.swap(buffers[r].end_states);
  shows_between = false;
}

void Membrane::undo()
{
  show_end();
  for (unsigned r = 0; r < list.size(); ++r)
  {
    Assert(buffers[r].spare_states.size() == list[r].states.size(),
           ExcMessage("Only a step of advance_driven() can be undone."));
    list[r].states.swap(buffers[r].spare_states);
  }
}
} // namespace emi
