#include "views/detail_view.h"

#include "algebra/sparse_tools.h"
#include "base/point_finder.h"
#include "discretization/coupling.h"

namespace emi
{
namespace
{
/// Those of this rank's subdomains, and those across their contacts.
std::vector<GlobalIndex> needed_unknowns(const Tissue &tissue)
{
  std::vector<GlobalIndex> indices = coupling_of(tissue).membrane.term_indices;
  for (const Subdomain &subdomain : tissue.subdomains())
    indices.insert(indices.end(), subdomain.indices().begin(), subdomain.indices().end());
  for (const Contact &contact : coupling_of(tissue).contacts)
    std::remove_copy(contact.minus.begin(), contact.minus.end(), std::back_inserter(indices),
                     no_unknown);
  std::sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  return indices;
}
} // namespace

DetailView::DetailView(const RunView &run, const Potentials &solution, Concentration concentration,
                       Detail detail)
    : run(run),
      solution(solution),
      concentration(std::move(concentration)),
      part(std::move(detail.tissue)),
      layout(part.communicator(), needed_unknowns(*part.meshes())),
      n_holders(layout),
      contacts(part.contact_terms(layout, {})),
      u(layout),
      v(part.nodes().size())
{
  for (std::size_t s = 0; s < detail.expansions.size(); ++s)
  {
    auto &[indices, matrix] = detail.expansions[s];
    expansions.push_back({std::move(matrix), solution.solution().layout().positions(indices),
                          solution.bodies_of(indices),
                          layout.positions(part.meshes()->subdomains()[s].indices())});
    for (const unsigned position : expansions.back().targets)
      ++n_holders[position];
  }
  n_holders.sum_copies();
  match_junction_faces();
  match_nodes(detail.sources);
  refresh();
}

void DetailView::match_nodes(const std::vector<Detail::Source> &sources)
{
  std::vector<Point> positions;
  for (const Detail::Source &source : sources)
    positions.push_back(source.place.position);
  const PointFinder finder(std::move(positions), 1e-6);
  for (const Place &place : part.nodes())
  {
    const unsigned found = finder.first_near(place.position, [&](const std::size_t k)
                                             { return sources[k].place.cell == place.cell; });
    run_nodes.push_back(found == no_index ? no_index : sources[found].node);
  }
}

std::vector<double> DetailView::at_nodes(const std::vector<double> &of_run) const
{
  std::vector<double> own;
  for (const unsigned node : run_nodes)
    own.push_back(node == no_index ? NAN : of_run[node]);
  return own;
}

// A cell is on the same rank in both tissues.
std::vector<double> DetailView::at_cells(const std::vector<double> &of_run) const
{
  std::map<std::int64_t, std::size_t> place_of;
  for (std::size_t c = 0; c < cells().size(); ++c)
    place_of[cells()[c].number] = c;
  std::vector<double> own(cells().size(), NAN);
  for (std::size_t c = 0; c < of_run.size(); ++c)
    if (const auto found = place_of.find(run.cells()[c].number); found != place_of.end())
      own[found->second] = of_run[c];
  return own;
}

const RunView::NamedArrays &DetailView::recorded_states() const
{
  state_values.clear();
  for (const auto &[name, of_run] : run.recorded_states())
    state_values.emplace_back(name, at_nodes(of_run));
  return state_values;
}

// Both tissues keep a junction on the rank of its lower cell.
void DetailView::match_junction_faces()
{
  const std::vector<Place> places = run.junction_faces();
  std::multimap<std::pair<std::int64_t, std::int64_t>, unsigned> by_pair;
  for (unsigned f = 0; f < places.size(); ++f)
    by_pair.emplace(std::pair(places[f].cell, places[f].other_cell), f);
  for (const Contact &contact : coupling_of(*part.meshes()).contacts)
    for (const Place &place : contact.summands.places)
    {
      const auto distance = [&](const auto &entry)
      { return norm(places[entry.second].position - place.position); };
      const auto [first, last] = by_pair.equal_range({place.cell, place.other_cell});
      const auto nearest = std::min_element(
          first, last, [&](const auto &a, const auto &b) { return distance(a) < distance(b); });
      run_faces.push_back(nearest == last ? no_index : nearest->second);
    }
}

void DetailView::note_windows(const Window *windows)
{
  const auto meets_windows = [&](const Expansion &expansion)
  {
    return std::any_of(expansion.sources.begin(), expansion.sources.end(),
                       [&](const unsigned position)
                       { return windows->slot_of[position] != no_index; });
  };
  takes_ticks =
      windows != nullptr &&
      mpi::any(communicator(), std::any_of(expansions.begin(), expansions.end(), meets_windows));
}

void DetailView::refresh_in_tick()
{
  if (takes_ticks)
    refresh();
  shows_tick = true;
}

RunView::Stepped DetailView::stepped() const
{
  return shows_tick == takes_ticks ? RunView::stepped() : Stepped();
}

void DetailView::refresh()
{
  shows_tick = false;
  u = 0.;
  for (const Expansion &expansion : expansions)
    expansion.matrix.for_each(
        [&](const unsigned i, const unsigned j, const double value)
        { u[expansion.targets[i]] += value * solution.value_at(expansion.sources[j]); });
  u.sum_copies();
  for (unsigned i = 0; i < u.size(); ++i)
    u[i] /= n_holders[i];
  contacts->voltage(u, v.data());
}

const std::vector<std::vector<double>> &DetailView::potentials() const
{
  const std::vector<double> &references = solution.references();
  values.clear();
  for (const auto &[matrix, sources, bodies, targets] : expansions)
  {
    std::vector<double> &own = values.emplace_back(targets.size(), NAN);
    for (unsigned i = 0; !bodies.empty() && i < own.size(); ++i)
      own[i] = u[targets[i]] - references[bodies[matrix.columns[matrix.row_start[i]]]];
  }
  return values;
}

std::vector<std::vector<double>> DetailView::concentration_in_bath(const unsigned ion) const
{
  const Vector of_run = concentration(ion);
  std::vector<std::vector<double>> all(expansions.size());
  for (std::size_t s = 0; s < all.size(); ++s)
    if (tissue().subdomains()[s].cell() == bath)
    {
      all[s].resize(expansions[s].targets.size(), 0.);
      expansions[s].matrix.for_each([&](const unsigned i, const unsigned j, const double value)
                                    { all[s][i] += value * of_run[expansions[s].sources[j]]; });
    }
  return all;
}

RunView::Probe DetailView::probe_membrane(const Point &target) const
{
  const TissueSampling::Probe found = part.membrane_probe(target);
  return {found.position, found.largest_face, found.node,
          [this, node = found.node] { return node ? v[*node] : 0; }, communicator()};
}

RunView::NamedArrays DetailView::junction_fields() const
{
  NamedArrays arrays = run.junction_fields();
  for (auto &[name, of_run] : arrays)
  {
    std::vector<double> own;
    for (const unsigned face : run_faces)
      own.push_back(face == no_index ? 0 : of_run[face]);
    of_run = std::move(own);
  }
  return part.junction_fields(std::move(arrays), u);
}
} // namespace emi
