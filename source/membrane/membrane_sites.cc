// The members of Membrane that lay out its sites, and give them their first values.

#include "membrane/membrane.h"

#include <algorithm>
#include <utility>

namespace emi
{
namespace
{
/// An array for all places, of which only the values at @p nodes are set.
std::vector<double> sample(const Field &field, const std::vector<Place> &places,
                           const std::vector<unsigned> &nodes)
{
  std::vector<double> values(places.size());
  for (const unsigned node : nodes)
    values[node] = field(places[node]);
  return values;
}

/// For each of @p fields, its mean at each site.
std::vector<std::vector<double>> means_of(const std::vector<Field> &fields, const Sites &sites,
                                          const std::vector<Place> &places)
{
  std::vector<std::vector<double>> means;
  for (const Field &field : fields)
  {
    means.emplace_back(sites.size(), field.is_constant() ? field({}) : 0);
    if (!field.is_constant())
      sites.gather(sample(field, places, sites.nodes()).data(), means.back().data());
  }
  return means;
}

/// The least and the largest value that a field ever takes at a place. They do not depend on the
/// length of the run, so that one which is continued keeps its patches.
std::array<double, 2> extremes_of(const Field &field, const Place &place)
{
  constexpr double ever = 1e6; // ms
  constexpr double huge = 1e100;
  const Bounds bounds = Formula::bounds_of(field, place, 0, ever);
  return {std::max(bounds.lower, -huge), std::min(bounds.upper, huge)};
}

/// For each site, the place whose value in time stands for it: its middle, unless that lies where
/// @p field is unlike at its nodes, as it can in a patch that goes round a cell.
std::vector<Place> places_for(const Field &field, const Sites &sites,
                              const std::vector<Place> &nodes)
{
  std::vector<Place> places;
  for (std::size_t site = 0; site < sites.size(); ++site)
    places.push_back(nodes[sites.node_of(site)]);
  if (field.is_constant() || !sites.has_patches())
    return places;
  const std::vector<Place> middles = sites.middles(nodes);
  const auto is_near = [](const double a, const double b)
  { return std::abs(a - b) <= Sites::largest_spread * std::max(std::abs(a), std::abs(b)); };
  for (std::size_t site = 0; site < sites.size(); ++site)
    if (const std::array at_node = extremes_of(field, places[site]); std::equal(
            at_node.begin(), at_node.end(), extremes_of(field, middles[site]).begin(), is_near))
      places[site] = middles[site];
  return places;
}

/// Site by site, those places for each parameter of @p model that varies in time.
std::vector<Place> timed_places(const IonicModel &model, const Sites &sites,
                                const std::vector<Place> &nodes)
{
  std::vector<std::vector<Place>> of_fields;
  for (const Field &field : model.varying_parameters)
    if (field.varies_in_time())
      of_fields.push_back(places_for(field, sites, nodes));
  std::vector<Place> places;
  for (std::size_t site = 0; !of_fields.empty() && site < sites.size(); ++site)
    for (const std::vector<Place> &of_field : of_fields)
      places.push_back(of_field[site]);
  return places;
}
} // namespace

std::vector<Field> Membrane::fields_of(const Region &region) const
{
  std::vector<Field> fields = region.model->varying_parameters;
  fields.push_back(capacitance_field);
  for (const IonicModel::State &state : region.model->states)
    fields.push_back(state.initial);
  return fields;
}

bool Membrane::is_uniform() const
{
  const Region &region = list[0];
  std::vector<Field> fields = fields_of(region);
  fields.push_back(region.initial_voltage.value_or(region.model->resting_potential));
  return list.size() == 1 && std::all_of(fields.begin(), fields.end(),
                                         [](const Field &field) { return field.is_constant(); });
}

std::vector<std::vector<unsigned>> Membrane::nodes_by_region(const std::vector<Place> &places) const
{
  std::vector<std::vector<unsigned>> nodes(list.size());
  for (unsigned i = 0; i < places.size(); ++i)
    nodes[region_at(places[i], list.size())].push_back(i);
  return nodes;
}

Sites Membrane::make_sites(const Region &region, std::vector<unsigned> nodes,
                           const std::vector<Place> &places, const std::vector<double> &areas,
                           const std::vector<Sites::Label> &labels) const
{
  if (labels.empty())
    return Sites(std::move(nodes));
  std::vector<std::vector<double>> properties;
  for (const Field &field : fields_of(region))
  {
    if (field.is_constant())
      continue;
    properties.push_back(sample(field, places, nodes));
    for (unsigned k = 0; field.varies_in_time() && k < 2; ++k)
      properties.push_back(sample(
          Field([&](const Place &place) { return extremes_of(field, place)[k]; }), places, nodes));
  }
  return {std::move(nodes), labels, areas, properties};
}

void Membrane::attach(const std::vector<Place> &places, const std::vector<double> &areas)
{
  // Each node of a disc is a patch of its own, since v falls by tens of mV from middle to rim.
  std::vector<Sites::Label> labels;
  for (unsigned i = 0; has_patches() && i < places.size(); ++i)
    labels.emplace_back(places[i].cell, places[i].disc
                                            ? 1. * patches_per_cell + i
                                            : slice_at(places[i].along, patches_per_cell));
  n_nodes = places.size();
  std::vector<std::vector<unsigned>> nodes = nodes_by_region(places);
  for (unsigned r = 0; r < list.size(); ++r)
  {
    Region &region = list[r];
    region.sites = make_sites(region, std::move(nodes[r]), places, areas, labels);
    Pending collected = open_region(region);
    collected.values = means_of(fields_of(region), region.sites, places);
    std::size_t k = 0;
    for (const Place &place : timed_places(*region.model, region.sites, places))
      collected.timed[k++ % collected.timed.size()].add(place);
    start_region(region, std::move(collected));
  }
}

Membrane::CellPatches Membrane::divide(const std::vector<Place> &places,
                                       const std::vector<double> &areas,
                                       const std::vector<Sites::Label> &labels) const
{
  CellPatches patches;
  std::vector<std::vector<unsigned>> nodes = nodes_by_region(places);
  for (unsigned r = 0; r < list.size(); ++r)
  {
    if (nodes[r].empty())
      continue;
    const Sites sites = make_sites(list[r], std::move(nodes[r]), places, areas, labels);
    const std::vector<std::vector<double>> means = means_of(fields_of(list[r]), sites, places);
    for (std::size_t p = 0; p < sites.size(); ++p)
      for (const std::vector<double> &of_field : means)
        patches.values.push_back(of_field[p]);
    for (const Place &place : timed_places(*list[r].model, sites, places))
      patches.places.push_back(place);
    patches.sites.append(sites);
    patches.regions.resize(patches.sites.size(), r);
  }
  return patches;
}

Membrane::Pending Membrane::open_region(const Region &region) const
{
  Pending empty;
  empty.values.resize(fields_of(region).size());
  for (const Field &field : region.model->varying_parameters)
    if (field.varies_in_time())
      empty.timed.emplace_back(field);
  return empty;
}

void Membrane::append(const CellPatches &patches)
{
  for (std::size_t r = pending.size(); r < list.size(); ++r)
    pending.push_back(open_region(list[r]));
  const double *value = patches.values.data();
  const Place *place = patches.places.data();
  for (const unsigned r : patches.regions)
  {
    pending[r].nodes.push_back(n_nodes++);
    for (std::vector<double> &of_field : pending[r].values)
      of_field.push_back(*value++);
    for (TimedValues &of_field : pending[r].timed)
      of_field.add(*place++);
  }
}

void Membrane::close()
{
  append({}); // For a rank that has no cell.
  for (unsigned r = 0; r < list.size(); ++r)
  {
    for (std::vector<double> &of_field : pending[r].values)
      of_field.shrink_to_fit();
    list[r].sites = Sites(std::move(pending[r].nodes));
    start_region(list[r], std::move(pending[r]));
  }
  pending.clear();
}

bool Membrane::can_take_models(const Membrane &other, const bool nodes_are_patches) const
{
  constexpr unsigned within_cell =
      Formula::x | Formula::y | Formula::z | Formula::along | Formula::axial;
  for (std::size_t r = 0; r < other.list.size(); ++r)
  {
    const IonicModel &model = *other.list[r].model;
    const std::vector<IonicModel::State> &own = list[r].model->states;
    if (!std::equal(own.begin(), own.end(), model.states.begin(), model.states.end(),
                    [](const IonicModel::State &a, const IonicModel::State &b)
                    { return a.name == b.name; }))
      return false;
    for (std::size_t k = 0; k < model.varying_parameters.size(); ++k)
      if (k != model.stimulus_parameter && (nodes_are_patches || has_patches()) &&
          (Formula::inputs_of(model.varying_parameters[k]) & within_cell) != 0)
        return false;
  }
  return true;
}

void Membrane::take_models(Membrane &other, const std::vector<Place> &nodes, MPI_Comm comm,
                           const std::array<double, 2> &times)
{
  // A region that the geometry has added comes after those of the user, and stays.
  const std::size_t n_regions = other.list.size();
  std::vector<std::vector<std::vector<double>>> parameters(n_regions);
  TimedArrays timed;
  const auto sample_region = [&](const std::size_t r)
  {
    const std::vector<Field> &fields = other.list[r].model->varying_parameters;
    parameters[r] = means_of(fields, list[r].sites, nodes);
    for (unsigned ion = 0; ion < n_ions; ++ion)
      if (const std::optional<std::size_t> k = other.list[r].link_to(ion).outside_parameter)
        parameters[r][*k] =
            buffers[r].parameters.at(list[r].link_to(ion).outside_parameter.value());
    for (std::size_t k = 0; k < fields.size(); ++k)
      if (fields[k].varies_in_time())
      {
        TimedValues values(fields[k]);
        for (const Place &place : places_for(fields[k], list[r].sites, nodes))
          values.add(place);
        timed.add(std::move(values), parameters[r][k].data());
      }
  };
  for (std::size_t r = 0; r < n_regions; ++r)
    mpi::collectively(comm, [&] { sample_region(r); });
  timed.prepare(comm, times[1]);
  timed.go_to(times[0]);

  timed_parameters = std::move(timed);
  for (std::size_t r = 0; r < n_regions; ++r)
  {
    list[r].model = std::move(other.list[r].model);
    buffers[r].parameters = std::move(parameters[r]);
    buffers[r].parameter_pointers.clear();
    for (const std::vector<double> &values : buffers[r].parameters)
      buffers[r].parameter_pointers.push_back(values.data());
  }
  is_stimulus_set = false;
}

void Membrane::start_region(Region &region, Pending collected)
{
  std::vector<std::vector<double>> &values = collected.values;
  const IonicModel &model = *region.model;
  Buffers &own = buffers.emplace_back();
  auto next = std::make_move_iterator(values.begin());
  auto timed = std::make_move_iterator(collected.timed.begin());
  for (const Field &field : model.varying_parameters)
  {
    own.parameter_pointers.push_back(own.parameters.emplace_back(*next++).data());
    if (field.varies_in_time())
      timed_parameters.add(*timed++, own.parameters.back().data());
  }
  own.capacitance = *next++;
  region.states.assign(next, std::make_move_iterator(values.end()));
  own.state_pointers.resize(region.states.size());
  const std::size_t n = region.sites.size();
  own.scale = model.current_is_per_capacitance ? own.capacitance : std::vector<double>(n, 1.);
  own.current.resize(n);
}
} // namespace emi
