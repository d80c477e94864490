// These members are not pure, so that a view that was written for release 1.0 still compiles.

#include <emi/output/output.h>

#include "base/mpi.h"

#include <emi/base/error.h>

namespace emi
{
namespace
{
[[noreturn]] void lacks(const char *member)
{
  throw Error(Status::other, concatenate("This RunView does not override ", member, "()."));
}
} // namespace

double RunView::Probe::value() const
{
  return mpi::sum(communicator, summand());
}

RunView::Stepped RunView::stepped() const
{
  return {Selection::all(cells().size()), Selection::all(membrane_nodes().size()), {}};
}

const std::vector<CellOutline> &RunView::cells() const
{
  lacks(__func__);
}

std::vector<Junction> RunView::junctions() const
{
  lacks(__func__);
}

const std::vector<double> &RunView::node_areas() const
{
  lacks(__func__);
}

std::vector<double> RunView::concentration_at_membrane(unsigned) const
{
  lacks(__func__);
}

std::vector<std::vector<double>> RunView::concentration_in_bath(unsigned) const
{
  lacks(__func__);
}

RunView::Probe RunView::probe_concentration(const Point &, unsigned) const
{
  lacks(__func__);
}

std::vector<double> RunView::cell_voltages() const
{
  lacks(__func__);
}

std::vector<double> RunView::cell_potentials() const
{
  lacks(__func__);
}

std::vector<double> RunView::state(const std::string &) const
{
  lacks(__func__);
}

const RunView::NamedArrays &RunView::recorded_states() const
{
  lacks(__func__);
}

std::vector<Place> RunView::junction_faces() const
{
  lacks(__func__);
}

RunView::NamedArrays RunView::junction_fields() const
{
  lacks(__func__);
}

std::vector<std::pair<std::string, double>> RunView::clamp_currents() const
{
  lacks(__func__);
}

void RunView::look_back(double, const std::function<void()> &) const
{
  lacks(__func__);
}

RunView::Probe RunView::probe_membrane(const Point &) const
{
  lacks(__func__);
}

RunView::Probe RunView::probe_bath(const Point &) const
{
  lacks(__func__);
}

std::vector<double> RunView::cell_capacitances() const
{
  lacks(__func__);
}

std::vector<StimulusOutline> RunView::stimuli() const
{
  lacks(__func__);
}

std::vector<std::pair<std::string, std::string>> RunView::recorded_units() const
{
  lacks(__func__);
}

std::vector<double> RunView::recorded_at(unsigned) const
{
  lacks(__func__);
}

std::vector<bool> RunView::excitable_cells(const std::vector<bool> &) const
{
  lacks(__func__);
}

void RunView::junction_currents(std::vector<double> &) const
{
  lacks(__func__);
}

std::optional<RunView::Probe> RunView::probe_ball(const Point &, double) const
{
  lacks(__func__);
}

std::vector<RunView::Probe> RunView::probe_sources(const std::vector<Kernel> &) const
{
  lacks(__func__);
}

double RunView::bath_conductivity(const Point &) const
{
  lacks(__func__);
}

bool RunView::is_resumed() const
{
  lacks(__func__);
}

void RunView::say(const std::string &) const
{
  lacks(__func__);
}
} // namespace emi
