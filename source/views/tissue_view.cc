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
                       const TimeStepper &stepper, const Membrane &membrane, const Stimuli &stimuli,
                       RecordedStates &states, std::string directory, const bool is_resumed,
                       const Console &console)
    : sampled(tissue),
      system(system),
      stepper(stepper),
      membrane(membrane),
      applied(stimuli),
      recorded(states),
      directory(std::move(directory)),
      resumes(is_resumed),
      console(console),
      solution(tissue, *system.matrix, stepper.stage().solver())
{
  show(stepper.levels().present, 0);
}

void TissueView::show(const TimeLevel &level, const double share) const
{
  shown = &level;
  shown_share = share;
  solution.show(level.u);
  for (DetailView &part : details)
    part.refresh();
}

void TissueView::look_ahead(const double time)
{
  const auto &[previous, present, next] = stepper.levels();
  const double share = (time - stepper.step().time()) / next.length;
  ahead.u.reinit(present.u, true);
  ahead.u.set_sum(1 - share, present.u, share, next.u);
  ahead.v.resize(present.v.size());
  for (std::size_t i = 0; i < ahead.v.size(); ++i)
    ahead.v[i] = (1 - share) * present.v[i] + share * next.v[i];
  step_ahead = stepper.step();
  step_ahead->time_reached = time;
  show(ahead, 0);
}

void TissueView::refresh()
{
  step_ahead.reset();
  show(stepper.levels().present, 0);
}

void TissueView::look_back(const double share, const std::function<void()> &look) const
{
  if (!(share >= 0 && share <= 1) || shown_share != 0 || step_ahead)
    throw Error(Status::other, "RunView::look_back() takes a share from 0 to 1, does not nest, and "
                               "needs the end of a step.");
  if (share == 0)
    return look();
  const auto &[previous, present, next] = stepper.levels();
  earlier.u.reinit(present.u, true);
  earlier.u.set_sum(1 - share, present.u, share, previous.u);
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
  read_currents(shown->u,
                system.gating != nullptr ? system.gating->closed_shares().data() : nullptr,
                currents.data());
}

std::vector<double> TissueView::cell_voltages() const
{
  if (!voltages_of_cells)
    voltages_of_cells.emplace(sampled, solution);
  return voltages_of_cells->of(voltage());
}

std::vector<double> TissueView::cell_potentials() const
{
  if (!potentials_of_cells)
    potentials_of_cells.emplace(sampled, solution, true);
  std::vector<double> values(cells().size());
  potentials_of_cells->fill_in(values);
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
  std::optional<Detail> part = sampled.detail(box);
  return part ? &details.emplace_back(*this, solution, std::move(*part)) : nullptr;
}
} // namespace emi
