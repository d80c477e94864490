#pragma once

#include "resolution/full_tissue.h"
#include "views/potentials.h"

#include <emi/output/output.h>

namespace emi
{
/// Shows a part of a reduced run as if it had all unknowns. Its files go to the folder `detail`.
class DetailView final : public RunView
{
public:
  /// Gives the concentration of an ion at the positions of the run's solution.
  using Concentration = std::function<Vector(unsigned)>;
  /// @p run and its @p solution must outlive this object. Collective.
  DetailView(const RunView &run, const Potentials &solution, Concentration concentration,
             Detail detail);

  /// Takes the solution that the run shows now. Collective.
  void refresh();

  /// Call it after each step, with its windows or null. Collective.
  void note_windows(const Window *windows);

  /// Takes the tick that the run shows now, if the windows reach this part. Collective.
  void refresh_in_tick();

  const std::vector<CellOutline> &cells() const override { return part.cells(); }
  std::vector<Junction> junctions() const override { return part.junctions(); }
  const std::vector<Place> &membrane_nodes() const override { return part.nodes(); }
  const std::vector<double> &node_areas() const override { return part.node_areas(); }
  const Tissue &tissue() const override { return *part.meshes(); }

  const Step &step() const override { return run.step(); }
  Stepped stepped() const override;
  const std::vector<double> &voltage() const override { return v; }
  std::vector<double> cell_voltages() const override { return at_cells(run.cell_voltages()); }
  std::vector<double> cell_potentials() const override { return at_cells(run.cell_potentials()); }
  const std::vector<std::vector<double>> &potentials() const override;
  std::vector<double> state(const std::string &name) const override
  {
    return at_nodes(run.state(name));
  }
  const NamedArrays &recorded_states() const override;
  std::vector<std::pair<std::string, std::string>> recorded_units() const override
  {
    return run.recorded_units();
  }
  std::vector<Place> junction_faces() const override { return part.junction_faces({}); }
  NamedArrays junction_fields() const override;
  std::vector<std::pair<std::string, double>> clamp_currents() const override
  {
    return run.clamp_currents();
  }
  void look_back(const double share, const std::function<void()> &look) const override
  {
    run.look_back(share, look);
  }

  std::vector<std::string> ions() const override { return run.ions(); }
  bool ions_have_stepped() const override { return run.ions_have_stepped(); }
  std::vector<double> concentration_at_membrane(const unsigned ion) const override
  {
    return at_nodes(run.concentration_at_membrane(ion));
  }
  std::vector<std::vector<double>> concentration_in_bath(unsigned ion) const override;
  Probe probe_concentration(const Point &target, const unsigned ion) const override
  {
    return run.probe_concentration(target, ion);
  }

  Probe probe_membrane(const Point &target) const override;
  Probe probe_bath(const Point &target) const override { return run.probe_bath(target); }
  BathProbe bath_probe(Point &position) const override { return run.bath_probe(position); }

  std::string path(const std::string &name) const override { return run.path("detail/" + name); }
  bool is_resumed() const override { return run.is_resumed(); }
  void say(const std::string &message) const override { run.say("Detail box: " + message); }
  void warn(const std::string &message) const override { run.warn(message); }

private:
  /// A subdomain's Detail::Expansion, between the two vectors.
  struct Expansion
  {
    SparseMatrix matrix;
    std::vector<unsigned> sources; ///< The positions of its columns in the run's solution.
    std::vector<unsigned> bodies;  ///< Of those.
    std::vector<unsigned> targets; ///< The positions of its rows in #u.
  };

  void match_junction_faces();
  void match_nodes(const std::vector<Detail::Source> &sources);

  /// The values of this view's cells, from those of the run's.
  std::vector<double> at_cells(const std::vector<double> &of_run) const;
  std::vector<double> at_nodes(const std::vector<double> &of_run) const;

  const RunView &run;
  const Potentials &solution;
  Concentration concentration;
  FullTissue part;
  IndexLayout layout;
  std::vector<Expansion> expansions;
  Vector n_holders; ///< Of each unknown, among the subdomains.
  std::unique_ptr<ContactTerms> contacts;
  std::vector<unsigned> run_faces; ///< For each face of a gated junction, the run's that has it.
  std::vector<unsigned> run_nodes; ///< For each membrane node, the run's that has its states.

  bool takes_ticks = false; ///< All of it does, if any of it is in a window.
  bool shows_tick = false;
  Vector u;
  std::vector<double> v;
  mutable NamedArrays state_values;
  mutable std::vector<std::vector<double>> values;
};
} // namespace emi
