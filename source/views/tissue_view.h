#pragma once

#include "ions/electrodiffusion.h"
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
             const Electrodiffusion *ions, const Membrane &membrane, const Stimuli &stimuli,
             RecordedStates &states, std::string directory, bool is_resumed,
             const Console &console);

  /// Call it after each step, and after loading a checkpoint. Collective.
  void refresh();

  /// Before that, after a step: calls @p look while it shows each tick of its windows. Collective.
  void go_through_ticks(const std::function<void()> &look);

  /// Sets the variance of v within the patches of a reduced tissue, for the cells of stepped().
  void find_hidden_variances(std::vector<double> &at_nodes) const;

  /// Until refresh(): shows the potentials at a @p time in ms within the step that has been
  /// proposed.
  void look_ahead(double time);

  MPI_Comm communicator() const override { return sampled.communicator(); }
  unsigned dimension() const override { return sampled.dimension(); }
  const std::vector<CellOutline> &cells() const override { return sampled.cells(); }
  std::vector<double> cell_capacitances() const override;
  std::vector<Junction> junctions() const override { return sampled.junctions(); }
  std::vector<StimulusOutline> stimuli() const override;
  const std::vector<Place> &membrane_nodes() const override { return sampled.nodes(); }
  const std::vector<double> &node_areas() const override { return sampled.node_areas(); }
  const Tissue *meshes() const override { return sampled.meshes(); }
  const Tissue &tissue() const override;

  const Step &step() const override { return step_within ? *step_within : stepper.step(); }
  Stepped stepped() const override { return part; }
  const std::vector<double> &voltage() const override { return shown->v; }
  std::vector<double> cell_voltages() const override;
  void update_cell_voltages(std::vector<double> &values) const override;
  std::vector<double> cell_potentials() const override;
  const std::vector<std::vector<double>> &potentials() const override
  {
    return solution.in(tissue().subdomains());
  }
  std::vector<double> state(const std::string &name) const override
  {
    return recorded.of(name, present_voltage());
  }
  const NamedArrays &recorded_states() const override;
  std::vector<std::pair<std::string, std::string>> recorded_units() const override
  {
    return recorded.units();
  }
  std::vector<double> recorded_at(unsigned node) const override;
  std::vector<bool> excitable_cells(const std::vector<bool> &has_fired) const override;
  void junction_currents(std::vector<double> &currents) const override;
  std::vector<Place> junction_faces() const override;
  NamedArrays junction_fields() const override;
  std::vector<std::pair<std::string, double>> clamp_currents() const override;
  void look_back(double share, const std::function<void()> &look) const override;

  std::vector<std::string> ions() const override;
  bool ions_have_stepped() const override;
  std::vector<double> concentration_at_membrane(unsigned ion) const override;
  std::vector<std::vector<double>> concentration_in_bath(unsigned ion) const override;
  Probe probe_concentration(const Point &target, unsigned ion) const override;

  Probe probe_membrane(const Point &target) const override;
  Probe probe_bath(const Point &target) const override;
  std::optional<Probe> probe_ball(const Point &centre, double radius) const override;
  std::vector<Probe> probe_sources(const std::vector<Kernel> &kernels) const override;
  double bath_conductivity(const Point &position) const override
  {
    return sampled.material().extracellular_conductivity({position});
  }
  BathProbe bath_probe(Point &position) const override;
  const RunView *detail(const Box &box) const override;

  std::string path(const std::string &file_name) const override
  {
    return directory + "/" + file_name;
  }
  bool is_resumed() const override { return resumes; }
  void say(const std::string &message) const override { console.say(message); }
  void warn(const std::string &message) const override { console.warn(message); }

  NamedArrays drawn_values() const override { return find_drawn_values(); }
  std::function<NamedArrays()> find_drawn_values;

private:
  /// That which goes with the ionic states.
  const std::vector<double> &present_voltage() const
  {
    return step_within ? within.v : stepper.levels().present.v;
  }

  WithinStep last_step() const { return {stepper.levels().previous, stepper.levels().present}; }
  const CellVoltages &means_of_cells() const;
  void find_currents_in_windows(std::vector<double> &currents) const;

  /// Throws InputError unless the @p ion moves.
  const Electrodiffusion &owner_of(unsigned ion) const;
  const Vector &shown_ions() const;

  /// @p level lies that @p share of the last step back.
  void show(const TimeLevel &level, double share) const;

  const TissueSampling &sampled;
  const LinearSystem &system;
  const TimeStepper &stepper;
  const Electrodiffusion *moving_ions; ///< Null if they are fixed.
  const Membrane &membrane;
  const Stimuli &applied;
  RecordedStates &recorded;
  std::string directory;
  bool resumes;
  const Console &console;

  mutable Potentials solution;
  mutable const TimeLevel *shown = nullptr; ///< The present level, unless look_back() is at work.
  mutable double shown_share = 0;
  mutable TimeLevel earlier;
  mutable NamedArrays earlier_states;
  Stepped part;

  // While it shows a time within the proposed step, or a tick of the last one.
  TimeLevel within;
  std::optional<Step> step_within;
  unsigned shown_ticks = 0;

  // Made when they are first needed.
  mutable std::optional<CellVoltages> voltages_of_cells;
  mutable std::optional<CellPotentials> potentials_of_cells;
  mutable std::unique_ptr<const Tissue> without_meshes;
  mutable TissueSampling::CurrentReader read_currents;
  mutable std::size_t n_junctions = 0;
  mutable std::list<DetailView> details;
};
} // namespace emi
