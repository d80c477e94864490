#include "views/tissue_view.h"

#include "discretization/coupling.h"
#include "membrane/excitability.h"
#include "views/stimulus_outlines.h"

namespace emi
{
Tissue::Tissue(const TissueAnatomy &reduced)
    : comm(reduced.communicator()),
      settings{reduced.dimension()},
      coefficients(reduced.material()),
      n_unknowns(reduced.n_dofs())
{
}

TissueView::TissueView(const TissueSampling &tissue, const LinearSystem &system,
                       const TimeStepper &stepper, const Electrodiffusion *ions,
                       const Membrane &membrane, const Stimuli &stimuli, RecordedStates &states,
                       std::string directory, const bool is_resumed, const Console &console)
    : sampled(tissue),
      system(system),
      stepper(stepper),
      moving_ions(ions),
      membrane(membrane),
      applied(stimuli),
      recorded(states),
      directory(std::move(directory)),
      resumes(is_resumed),
      console(console),
      solution(tissue, *system.matrix, stepper)
{
  refresh();
}

void TissueView::show(const TimeLevel &level, const double share) const
{
  shown = &level;
  shown_share = share;
  const TimeLevels &levels = stepper.levels();
  solution.show(level.u, (&level == &within ? levels.next : levels.present).windows != nullptr);
  for (DetailView &detail : details)
    detail.refresh();
}

void TissueView::look_ahead(const double time)
{
  const auto &[previous, present, next] = stepper.levels();
  const double share = (time - stepper.step().time()) / next.length;
  const WithinStep step(present, next);
  step.find_potentials(share, within.u);
  step.find_voltage(share, within.v);
  step_within = stepper.step();
  step_within->time_reached = time;
  show(within, 0);
}

void TissueView::go_through_ticks(const std::function<void()> &look)
{
  const WindowTrace *windows = stepper.levels().present.windows.get();
  for (DetailView &detail : details)
    detail.note_windows(windows);
  if (windows == nullptr)
    return;
  std::vector<unsigned> touched;
  for (const unsigned link : windows->links)
    touched.push_back(stepper.network()->links[link].junction);
  std::sort(touched.begin(), touched.end());
  touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
  part = {Selection::of(windows->cells), Selection::of(windows->nodes), Selection::of(touched)};

  const Step &whole = stepper.step();
  step_within = whole;
  step_within->length = whole.tick;
  shown = &within;
  for (shown_ticks = 1; shown_ticks <= windows->n_ticks; ++shown_ticks)
  {
    step_within->time_reached =
        static_cast<double>(stepper.now() - windows->n_ticks + shown_ticks) * whole.tick;
    last_step().find_windows(shown_ticks, within);
    solution.show_tick(last_step(), shown_ticks);
    for (DetailView &detail : details)
      detail.refresh_in_tick();
    look();
  }
}

void TissueView::refresh()
{
  step_within.reset();
  shown_ticks = 0;
  const Window none;
  const Window &windows =
      stepper.levels().present.windows ? *stepper.levels().present.windows : none;
  part = {Selection::all_but(cells().size(), windows.cells),
          Selection::all_but(membrane_nodes().size(), windows.nodes),
          {}};
  show(stepper.levels().present, 0);
}

void TissueView::find_hidden_variances(std::vector<double> &at_nodes) const
{
  stepper.stage().contacts().find_hidden_variances(shown->u, part.cells, at_nodes.data());
}

const RunView::NamedArrays &TissueView::recorded_states() const
{
  if (step_within)
    return recorded.unkept(within.v);
  const NamedArrays &on_lines = recorded.at(step().number, present_voltage(), shown_share);
  if (shown_share == 0 || !step().has_windows || recorded.empty())
    return on_lines;
  earlier_states = on_lines;
  const auto take = [&](const SiteSample &sample)
  {
    const std::vector<std::vector<double>> values = recorded.of(sample);
    const Sites &sites = membrane.regions()[sample.region].sites;
    for (std::size_t s = 0; s < values.size(); ++s)
      for (std::size_t k = 0; k < sample.sites.size(); ++k)
        earlier_states[s].second[sites.node_of(sample.sites[k])] = values[s][k];
  };
  last_step().find_states(membrane, last_step().windows().nodes,
                          last_step().ticks_in(1 - shown_share), take);
  return earlier_states;
}

std::vector<double> TissueView::recorded_at(const unsigned node) const
{
  if (shown_ticks == 0 || recorded.empty())
    return recorded.at_node(node, present_voltage());
  std::vector<double> values;
  const auto take = [&](const SiteSample &sample)
  {
    for (const std::vector<double> &of_state : recorded.of(sample))
      values.push_back(of_state[0]);
  };
  last_step().find_states(membrane, {node}, shown_ticks, take);
  return values;
}

void TissueView::look_back(const double share, const std::function<void()> &look) const
{
  if (!(share >= 0 && share <= 1) || shown_share != 0 || step_within)
    throw Error(Status::other, "RunView::look_back() takes a share from 0 to 1, does not nest, and "
                               "needs the end of a step.");
  if (share == 0)
    return look();
  const TimeLevel &present = stepper.levels().present;
  last_step().find_potentials(1 - share, earlier.u);
  earlier.v.resize(present.v.size());
  stepper.stage().contacts().voltage(earlier.u, earlier.v.data());
  show(earlier, share);
  look();
  show(present, 0);
}

const Tissue &TissueView::tissue() const
{
  if (meshes() != nullptr)
    return *meshes();
  if (!without_meshes)
    without_meshes.reset(new Tissue(sampled));
  return *without_meshes;
}

std::vector<double> TissueView::cell_capacitances() const
{
  std::vector<double> values(cells().size(), 0.);
  for (std::size_t c = 0; c < values.size(); ++c)
    for (unsigned i = cells()[c].first_node; i < cells()[c].end_node; ++i)
      values[c] += node_areas()[i] * membrane.capacitance()(membrane_nodes()[i]);
  return values;
}

std::vector<StimulusOutline> TissueView::stimuli() const
{
  return outlines_of(applied, sampled);
}

std::vector<bool> TissueView::excitable_cells(const std::vector<bool> &has_fired) const
{
  return find_excitable_cells(membrane, cells(), node_areas(), voltage(), has_fired);
}

void TissueView::junction_currents(std::vector<double> &currents) const
{
  if (!read_currents)
  {
    n_junctions = sampled.junctions().size();
    read_currents = sampled.junction_currents(shown->u.layout());
  }
  currents.resize(n_junctions);
  if (shown_ticks > 0)
    return find_currents_in_windows(currents);
  read_currents(shown->u,
                system.gating != nullptr ? system.gating->closed_shares().data() : nullptr,
                currents.data());
}

void TissueView::find_currents_in_windows(std::vector<double> &currents) const
{
  part.junctions.for_each([&](const unsigned junction) { currents[junction] = 0; });
  for (const unsigned face : last_step().windows().links)
  {
    const auto &[plus, minus, junction, conductance] = stepper.network()->links[face];
    const double open = system.gating != nullptr ? 1 - system.gating->closed_shares()[face] : 1;
    currents[junction] += open * conductance * (within.u[plus] - within.u[minus]);
  }
}

const CellVoltages &TissueView::means_of_cells() const
{
  return voltages_of_cells ? *voltages_of_cells : voltages_of_cells.emplace(sampled, solution);
}

std::vector<double> TissueView::cell_voltages() const
{
  std::vector<double> values;
  means_of_cells().find(voltage(), Selection::all(cells().size()), values);
  return values;
}

void TissueView::update_cell_voltages(std::vector<double> &values) const
{
  means_of_cells().find(voltage(), part.cells, values);
}

std::vector<double> TissueView::cell_potentials() const
{
  if (!potentials_of_cells)
    potentials_of_cells.emplace(sampled, solution, true);
  std::vector<double> values(cells().size());
  potentials_of_cells->fill_in(values, Selection::all(values.size()));
  return values;
}

std::vector<Place> TissueView::junction_faces() const
{
  return sampled.junction_faces(system.gating != nullptr ? system.gating->places()
                                                         : std::vector<Place>());
}

RunView::NamedArrays TissueView::junction_fields() const
{
  return sampled.junction_fields(
      system.gating != nullptr ? system.gating->fields(shown->u, shown_share) : NamedArrays(),
      shown->u);
}

std::vector<std::pair<std::string, double>> TissueView::clamp_currents() const
{
  if (system.clamps == nullptr)
    return {};
  std::vector<std::pair<std::string, double>> currents = system.clamps->currents();
  for (auto &[name, current] : currents)
    current *= dimension() == 3 ? 1e3 : 1e3 * cm_per_um;
  return currents;
}

RunView::Probe TissueView::probe_membrane(const Point &target) const
{
  const TissueSampling::Probe found = sampled.membrane_probe(target);
  return {found.position, found.largest_face, found.node, solution.reader_of_voltage(found.terms),
          communicator()};
}

RunView::Probe TissueView::probe_bath(const Point &target) const
{
  const TissueSampling::Probe found = sampled.bath_probe(target);
  return {found.position, found.largest_face, std::nullopt,
          solution.reader_of_potential(found.terms), communicator()};
}

std::optional<RunView::Probe> TissueView::probe_ball(const Point &centre, const double radius) const
{
  // The points of a grid, of which about 200 lie in the ball.
  const int n = radius == 0 ? 0 : dimension() == 3 ? 3 : 7;
  const int n_layers = dimension() == 3 ? n : 0;
  std::vector<Point> points;
  for (int k = -n_layers; k <= n_layers; ++k)
    for (int j = -n; j <= n; ++j)
      for (int i = -n; i <= n; ++i)
        if (const Point offset = 1 / (n + 0.5) * Point(i, j, k); norm(offset) <= 1)
          points.push_back(centre + radius * offset);

  const Combination own = sampled.sum_in_bath(points);
  Combination mean{mpi::all_gather(communicator(), own.indices),
                   mpi::all_gather(communicator(), own.weights)};
  if (mean.indices.empty())
    return std::nullopt;
  const double total = std::accumulate(mean.weights.begin(), mean.weights.end(), 0.);
  for (double &weight : mean.weights)
    weight /= total;
  return Probe{centre, 0, std::nullopt, solution.reader_of_potential(mean), communicator()};
}

std::vector<RunView::Probe> TissueView::probe_sources(const std::vector<Kernel> &kernels) const
{
  std::vector<Probe> probes;
  sampled.integrate_sources(
      kernels,
      [&](const Combination &terms) {
        probes.push_back({{}, 0, std::nullopt, solution.reader_of_sum(terms), communicator()});
      });
  return probes;
}

RunView::BathProbe TissueView::bath_probe(Point &position) const
{
  const Probe probe = probe_bath(position);
  position = probe.position;
  return [probe] { return probe.value(); };
}

const RunView *TissueView::detail(const Box &box) const
{
  std::optional<Detail> found = sampled.detail(box);
  const auto concentration = [this](const unsigned ion)
  {
    const Medium &medium = owner_of(ion).medium();
    Vector values(shown->u.layout());
    medium.give(shown_ions(), ion, values);
    return values;
  };
  return found ? &details.emplace_back(*this, solution, concentration, std::move(*found)) : nullptr;
}
} // namespace emi
