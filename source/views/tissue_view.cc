#include "views/tissue_view.h"

#include "discretization/coupling.h"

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
                       const TimeStepper &stepper, RecordedStates &states, std::string directory,
                       const bool is_resumed, const Console &console)
    : sampled(tissue),
      system(system),
      stepper(stepper),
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

void TissueView::refresh()
{
  show(stepper.levels().present, 0);
  // Looking back into the next step needs the states of this one.
  recorded_states();
}

void TissueView::look_back(const double share, const std::function<void()> &look) const
{
  if (!(share >= 0 && share <= 1) || shown_share != 0)
    throw Error(Status::other,
                "RunView::look_back() takes a share from 0 to 1, and does not nest.");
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
