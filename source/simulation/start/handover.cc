#include "simulation/start/handover.h"

#include "base/nearest_points.h"
#include "base/text.h"

namespace emi
{
namespace
{
constexpr std::string_view states_folder = "states/";

/// Whether over half of the names of each list are in the other.
bool are_alike(const std::vector<std::string> &own, const std::set<std::string> &saved)
{
  const std::size_t n_common = std::count_if(
      own.begin(), own.end(), [&](const std::string &name) { return saved.count(name) != 0; });
  return 2 * n_common > std::max(own.size(), saved.size());
}

void take_where_known(const std::vector<double> &found, std::vector<double> &values)
{
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] = std::isnan(found[k]) ? values[k] : found[k];
}
} // namespace

Handover::Handover(const TissueKeys &tissue, const std::string &path, const EarlierRun &entry)
    : tissue(tissue), entry(entry), contents(tissue.communicator(), path)
{
  MPI_Comm comm = tissue.communicator();
  mpi::collectively(comm, [&] { parameters = saved_parameters(path); });
  std::vector<double> progress;
  contents.global("step_and_time", progress);
  saved_time = progress.at(1);

  // Checkpoints from before release 1.2 have no voltages, and no places of a reduced tissue.
  const bool has_voltage = contents.has(concatenate("membrane/", StateArchive::voltage_name));
  bool has_same_nodes = true;
  if (has_voltage)
  {
    check_cells();
    const std::vector<double> distances =
        contents.add_nearest_places("membrane", places_of_nodes(tissue));
    has_same_nodes = !mpi::any(comm, std::any_of(distances.begin(), distances.end(),
                                                 [](const double d) { return d > 1e-6; }));
  }
  TissueKeys::Keys keys = tissue.keys();
  contact_indices = std::move(keys.contact_indices);
  has_same_unknowns =
      has_same_nodes && has_same_mesh(tissue, contents) &&
      contents.n_places("membrane") == mpi::sum<std::uint64_t>(comm, keys.nodes.size()) &&
      contents.add_places("contacts", keys.contacts) && contents.add_places("membrane", keys.nodes);
  if (!has_same_unknowns && !has_voltage)
    entry.refuse(
        "has other meshes, clefts or patches than this run, and was written before release "
        "1.2, which stores what is needed then. Continue that run with --resume and a "
        "'Time/End' one step later");

  if (!tissue.material().has_gated_junctions || !contents.has("junctions/keys"))
    return;
  if (!has_same_unknowns || !contents.add_places("junctions", keys.junction_faces))
    contents.add_nearest_places("junctions", keys.junction_places);
  has_junction_places = true;
}

void Handover::check_cells()
{
  MPI_Comm comm = tissue.communicator();
  const std::vector<CellOutline> &cells = tissue.cells();
  if (const auto n = mpi::sum<std::uint64_t>(comm, cells.size()); n != contents.n_places("cells"))
    entry.refuse(concatenate("is a run of another tissue: it has ", contents.n_places("cells"),
                             " cells, and this one ", n));
  // Of a cell's size. Other elements move the centre of a cell from an image a little.
  constexpr double largest_shift = 0.05;
  const std::vector<double> distances =
      contents.add_nearest_places("cells", places_of_cells(tissue));
  std::int64_t first = INT64_MAX;
  for (std::size_t c = 0; c < cells.size(); ++c)
    if (distances[c] > largest_shift * cells[c].body.diameter())
      first = std::min(first, cells[c].number);
  if (first = mpi::min(comm, first); first < INT64_MAX)
    entry.refuse(concatenate("is a run of another tissue: its cell ", first,
                             " lies elsewhere. Check the geometry and the 'Random seed'"));
}

Handover::Models Handover::saved_models() const
{
  Models models;
  for (const std::string &name : contents.arrays_of("membrane"))
    if (const std::size_t slash = name.find('/', states_folder.size());
        name.rfind(states_folder, 0) == 0 && slash != std::string::npos)
      models[name.substr(0, slash + 1)].insert(name.substr(slash + 1));
  return models;
}

void Handover::fill_gaps(std::vector<double> &at_nodes) const
{
  for (const CellOutline &cell : tissue.cells())
  {
    std::vector<unsigned> known;
    for (unsigned i = cell.first_node; i < cell.end_node; ++i)
      if (!std::isnan(at_nodes[i]))
        known.push_back(i);
    if (known.empty() || known.size() == cell.end_node - cell.first_node)
      continue;
    const NearestPoints nearest(known.size(), [&](const std::size_t k)
                                { return tissue.nodes()[known[k]].position; });
    for (unsigned i = cell.first_node; i < cell.end_node; ++i)
      if (std::isnan(at_nodes[i]))
        at_nodes[i] = at_nodes[known[nearest.find(tissue.nodes()[i].position)]];
  }
}

void Handover::give_states(Membrane &membrane, const Console &console) const
{
  MPI_Comm comm = tissue.communicator();
  const Models saved = saved_models();
  const std::size_t n_nodes = tissue.nodes().size();
  bool takes_any = false;
  std::vector<std::string> warnings;
  for (unsigned r = 0; r < membrane.regions().size(); ++r)
  {
    const Membrane::Region &region = membrane.regions()[r];
    std::vector<std::string> names;
    for (std::size_t s = 0; s < region.states.size(); ++s)
      names.push_back(region.name_of_state(s));
    std::vector<std::string> lacking;
    for (std::size_t s = 0; s < names.size(); ++s)
    {
      if (s == region.model->time_state)
        continue;
      std::vector<double> values(n_nodes, NAN);
      for (const auto &[folder, states] : saved)
        if (std::vector<double> found(n_nodes, NAN);
            are_alike(names, states) && contents.load("membrane", folder + names[s], found))
          take_where_known(found, values);
      fill_gaps(values);
      const std::vector<unsigned> &nodes = region.sites.nodes();
      const auto is_lacking = [&](const unsigned node) { return std::isnan(values[node]); };
      // Charges that were counted belong to a step of the ions that is still to come.
      if (region.is_counter(s))
      {
        membrane.set_state(r, s, std::move(values));
        continue;
      }
      takes_any = mpi::any(comm, !std::all_of(nodes.begin(), nodes.end(), is_lacking)) || takes_any;
      if (mpi::any(comm, std::any_of(nodes.begin(), nodes.end(), is_lacking)))
        lacking.push_back(names[s]);
      membrane.set_state(r, s, std::move(values));
    }
    if (!lacking.empty())
      warnings.push_back(concatenate(
          "In some cells of ",
          r == 0 ? "the main model" : "the region '" + region.path.back() + "'", ", the run of '",
          EarlierRun::entry, "' lacked the states ", abbreviate(join(lacking, ", ")),
          ". They start at their initial values, with that run's voltage."));
  }
  if (!takes_any && !warnings.empty())
    entry.refuse("is a run of another ionic model: it has none of this one's states");
  for (const std::string &warning : warnings)
    console.warn(warning);
}

void Handover::give_potentials(Setup &setup, TimeStepper &stepper)
{
  const double saved_tick = to_number(parameters[fold("Time/Step")].meaning).value_or(NAN);
  const bool was_staggered = parameters[fold("Time/Scheme")].meaning == "second order";
  const bool has_same_steps = has_same_unknowns &&
                              std::abs(saved_tick / setup.time.tick - 1) < 1e-10 &&
                              was_staggered == setup.time.scheme->staggers_states();
  if (has_same_unknowns)
    stepper.start_from(*this, has_same_steps);
  else
  {
    std::vector<double> voltage = stepper.levels().present.v;
    at_membrane_nodes(StateArchive::voltage_name, voltage);
    stepper.start_at(voltage);
  }
  if (!has_same_steps && was_staggered && !contents.has(concatenate("global/", step_control_entry)))
    setup.membrane.advance(stepper.levels().present.v.data(), saved_tick / 2, true);
}

bool Handover::global(const std::string &name, std::vector<double> &values)
{
  const std::size_t n_own = values.size();
  const bool is_found = contents.global(name, values);
  // If none was on, it does not matter which stimuli that run had.
  if (name == stimulus_levels_entry &&
      std::all_of(values.begin(), values.end(), [](const double level) { return level == 0; }))
    values.assign(n_own, 0.);
  return is_found;
}

bool Handover::at_membrane_nodes(const std::string &name, std::vector<double> &values)
{
  std::vector<double> found(values.size(), NAN);
  const bool is_found = contents.load("membrane", name, found);
  take_where_known(found, values);
  return is_found;
}

bool Handover::at_junction_faces(const std::string &name, std::vector<double> &values)
{
  return has_junction_places && contents.load("junctions", name, values);
}

bool Handover::on_contacts(const std::string &name, Vector &u)
{
  return has_same_unknowns && exchange_on_contacts(contents, contact_indices, name, u);
}
} // namespace emi
