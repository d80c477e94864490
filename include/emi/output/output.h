#pragma once

#include <emi/base/archive.h>
#include <emi/base/cell_outline.h>
#include <emi/base/step.h>
#include <emi/discretization/tissue.h>

#include <functional>
#include <optional>
#include <string>

namespace emi
{
/**
 * What outputs see of a run, and what Simulation::view() gives. Arrays hold this rank's part.
 *
 * All members serve both values of `Tissue/Resolution`, unless they say otherwise. Those that are
 * not pure throw an Error in a view that does not override them.
 */
class RunView
{
public:
  /// Arrays by their names.
  using NamedArrays = std::vector<std::pair<std::string, std::vector<double>>>;

  virtual ~RunView() = default;

  /// @name The tissue
  /// @{

  /// The ranks that hold it.
  virtual MPI_Comm communicator() const { return tissue().communicator(); }

  /// 2 or 3.
  virtual unsigned dimension() const { return tissue().dimension(); }

  /// The cells.
  virtual const std::vector<CellOutline> &cells() const;

  /// The numbers of the cells that touch. Each pair is on one rank.
  virtual std::vector<std::array<std::int64_t, 2>> junctions() const;

  /// The cell-side nodes of the membranes. In a reduced tissue, each stands for a patch.
  virtual const std::vector<Place> &membrane_nodes() const = 0;

  /// The area that each of those stands for, in cm² or, in 2D, in cm.
  virtual const std::vector<double> &node_areas() const;

  /// The meshes of the cells and the bath. Null for a reduced tissue, which keeps none.
  virtual const Tissue *meshes() const { return &tissue(); }

  /// The same. That of a reduced tissue throws InputError when it is asked for its subdomains.
  virtual const Tissue &tissue() const = 0;

  /// @}
  /// @name The present values
  /// @{

  /// The latest step.
  virtual const Step &step() const = 0;

  /// v at the membrane nodes, in mV.
  virtual const std::vector<double> &voltage() const = 0;

  /// Each cell's mean of v, or its cell_potentials() if it has no membrane. Collective.
  virtual std::vector<double> cell_voltages() const;

  /// Each cell's mean potential on its contacts, in mV; NaN without any. Collective.
  virtual std::vector<double> cell_potentials() const;

  /**
   * The potential in mV at the unknowns of each subdomain of meshes(). The bath has mean zero
   * unless an electrode grounds it. It costs about one iteration of the solver. Collective.
   */
  virtual const std::vector<std::vector<double>> &potentials() const = 0;

  /// An ionic state at the membrane nodes, NaN where the model lacks it. It takes the names that
  /// `Output/States` does, and throws InputError for others.
  virtual std::vector<double> state(const std::string &name) const;

  /// The same for those that `Output/States` lists.
  virtual const NamedArrays &recorded_states() const;

  /// The faces of the junctions, with `cell` and `other_cell`. A reduced tissue has one for each
  /// link, and only if it is gated.
  virtual std::vector<Place> junction_faces() const;

  /// On those faces: `gap_current` in µA/cm², and then the states of the junction model.
  virtual NamedArrays junction_fields() const;

  /// The current into the cells through each voltage clamp in the last step, by the clamp's name.
  /// It is in nA or, in 2D, in nA/µm, and NaN before the first step.
  virtual std::vector<std::pair<std::string, double>> clamp_currents() const;

  /**
   * Calls @p look while the view shows the run as it was that @p share of the last step ago. The
   * values are interpolated linearly; step(), state() and clamp_currents() stay. Collective.
   */
  virtual void look_back(double share, const std::function<void()> &look) const;

  /// @}
  /// @name Single places
  /// In a reduced run, ask for these before its first step. They live as long as the view.
  /// @{

  /// Reads one node of a mesh, cheaply.
  struct Probe
  {
    Point position;               ///< Of the node.
    double largest_face;          ///< Of the mesh, in µm. A node can be so far from its target.
    std::optional<unsigned> node; ///< On a membrane, and on one rank: the node with its states.

    /// This rank's term of the value, with which many probes can share one reduction. Collective.
    std::function<double()> summand;

    MPI_Comm communicator; ///< That of the view.

    /// The present value in mV. Collective.
    double value() const;
  };

  /// For v at the node of a membrane that is nearest to @p target. Collective.
  virtual Probe probe_membrane(const Point &target) const;

  /// For the potential at the nearest node of the bath or of a cleft. Collective.
  virtual Probe probe_bath(const Point &target) const;

  /// Gives Probe::value(). Collective.
  using BathProbe = std::function<double()>;

  /// The same as probe_bath(). It changes @p position to that of the node. Collective.
  virtual BathProbe bath_probe(Point &position) const = 0;

  /// A view with meshes of the cells of a reduced run that meet @p box, and of the bath around
  /// them. Its files go to the folder `detail`. Null if this view has meshes itself. Collective.
  virtual const RunView *detail(const Box & /*box*/) const { return nullptr; }

  /// @}
  /// @name Files and messages
  /// @{

  /// The path of a file in the output directory.
  virtual std::string path(const std::string &file_name) const = 0;

  /// Whether the run continues from a checkpoint, also before that is loaded.
  virtual bool is_resumed() const;

  /// Prints a line, if called on rank 0.
  virtual void say(const std::string &message) const;

  /// Prints a warning, if called on rank 0.
  virtual void warn(const std::string &message) const = 0;

  /// @}
};

/// The numbers that go into `summary.json`.
class Summary
{
public:
  virtual ~Summary() = default;

  /// Sets the member at the end of a path of names. No value is written as `null`.
  virtual void set(const std::vector<std::string> &path, std::optional<double> value) = 0;
};

/**
 * Something that a run writes. Plugins of `Registry<Output>`. All take part in every run, and all
 * ranks call them; their constructor gets the subsection `Output`.
 */
class Output
{
public:
  virtual ~Output() = default;

  /// Called once, before the first record() and before a checkpoint is loaded.
  virtual void start(const RunView & /*run*/) {}

  /// Called at time zero and after each step. A resumed run does not repeat the step it starts
  /// from.
  virtual void record(const RunView &run) = 0;

  /// Saves to, or loads from, a checkpoint what the output needs to go on after a restart.
  virtual void serialize(const RunView & /*run*/, Archive & /*archive*/) {}

  /// Called when the run ends, also if it ends early.
  virtual void finish(const RunView & /*run*/, Summary & /*summary*/) {}
};
} // namespace emi
