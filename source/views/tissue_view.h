#pragma once

#include "membrane/recorded_states.h"
#include "stepping/linear_system.h"
#include "stepping/time_stepper.h"
#include "views/cell_means.h"
#include "views/detail_view.h"

#include <list>

namespace emi
{
/// Shows a whole run. It computes a value only when it is asked for.
class TissueView final : public RunView
{
public:
  TissueView(const TissueSampling &tissue, const LinearSystem &system, const TimeStepper &stepper,
             RecordedStates &states, std::string directory, bool is_resumed,
             const Console &console);

  /// Call it after each step, and after loading a checkpoint. Collective.
  void refresh();

  MPI_Comm communicator() const override { return sampled.communicator(); }
  unsigned dimension() const override { return sampled.dimension(); }
  const std::vector<CellOutline> &cells() const override { return sampled.cells(); }
  std::vector<std::array<std::int64_t, 2>> junctions() const override
  {
    return sampled.junctions();
  }
  const std::vector<Place> &membrane_nodes() const override { return sampled.nodes(); }
  const std::vector<double> &node_areas() const override { return sampled.node_areas(); }
  const Tissue *meshes() const override { return sampled.meshes(); }
  const Tissue &tissue() const override;

  const Step &step() const override { return stepper.step(); }
  const std::vector<double> &voltage() const override { return shown->v; }
  std::vector<double> cell_voltages() const override;
  std::vector<double> cell_potentials() const override;
  const std::vector<std::vector<double>> &potentials() const override
  {
    return solution.in(tissue().subdomains());
  }
  std::vector<double> state(const std::string &name) const override
  {
    return recorded.of(name, membrane_nodes().size());
  }
  const NamedArrays &recorded_states() const override
  {
    return recorded.at(step().number, membrane_nodes().size(), shown_share);
  }
  std::vector<Place> junction_faces() const override;
  NamedArrays junction_fields() const override;
  std::vector<std::pair<std::string, double>> clamp_currents() const override;
  void look_back(double share, const std::function<void()> &look) const override;

  Probe probe_membrane(const Point &target) const override;
  Probe probe_bath(const Point &target) const override;
  BathProbe bath_probe(Point &position) const override;
  const RunView *detail(const Box &box) const override;

  std::string path(const std::string &file_name) const override
  {
    return directory + "/" + file_name;
  }
  bool is_resumed() const override { return resumes; }
  void say(const std::string &message) const override { console.say(message); }
  void warn(const std::string &message) const override { console.warn(message); }

private:
  /// @p level lies that @p share of the last step back.
  void show(const TimeLevel &level, double share) const;

  const TissueSampling &sampled;
  const LinearSystem &system;
  const TimeStepper &stepper;
  RecordedStates &recorded;
  std::string directory;
  bool resumes;
  const Console &console;

  mutable Potentials solution;
  mutable const TimeLevel *shown = nullptr; ///< The present level, unless look_back() is at work.
  mutable double shown_share = 0;
  mutable TimeLevel earlier;

  // Made when they are first needed.
  mutable std::optional<CellVoltages> voltages_of_cells;
  mutable std::optional<CellPotentials> potentials_of_cells;
  mutable std::unique_ptr<const Tissue> without_meshes;
  mutable std::list<DetailView> details;
};
} // namespace emi
