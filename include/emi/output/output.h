#pragma once

#include <emi/base/archive.h>
#include <emi/base/cell_outline.h>
#include <emi/base/selection.h>
#include <emi/base/step.h>
#include <emi/discretization/tissue.h>

#include <functional>
#include <optional>
#include <string>

namespace emi
{
/// When and where a stimulus acts.
struct StimulusOutline
{
  /// Which cells it can fire by itself.
  enum class Reach
  {
    listed_cells, ///< Those in #cells.
    some_cells,   ///< Those, and perhaps others in which it has a point electrode.
    through_bath  ///< Any.
  };

  std::string name; ///< That of its subsection.
  Reach reach;      ///< Which cells it can fire.

  /// Those that get at least a tenth of its amplitude, as ascending indices of RunView::cells().
  std::vector<unsigned> cells;

  /// The mean of its waveform in the step from a time and of a length, in ms.
  std::function<double(double, double)> level;
};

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

  /// Of the membrane of each of cells(), in µF or, in 2D, in µF/cm.
  virtual std::vector<double> cell_capacitances() const;

  /// The cells that touch. Each pair is on the rank of its first cell.
  virtual std::vector<Junction> junctions() const;

  /// For each of cells(), by the entries' names: the values that expressions have drawn at random.
  virtual NamedArrays drawn_values() const { return {}; }

  /// The stimuli. Collective.
  virtual std::vector<StimulusOutline> stimuli() const;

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

  /// The part of the tissue that has taken a step as one.
  struct Stepped
  {
    Selection cells;     ///< Of cells().
    Selection nodes;     ///< Of membrane_nodes().
    Selection junctions; ///< Only in a tick: those of junctions() that touch a window.
  };

  /// That of step(). It is all, except with Step::has_windows: in Output::record_tick() it is then
  /// the windows, and in Output::record() the rest.
  virtual Stepped stepped() const;

  /// v at the membrane nodes, in mV.
  virtual const std::vector<double> &voltage() const = 0;

  /// Each cell's mean of v, or its cell_potentials() if it has no membrane. Collective.
  virtual std::vector<double> cell_voltages() const;

  /// Sets those of such @p values that belong to the cells of stepped(), or all. Collective.
  virtual void update_cell_voltages(std::vector<double> &values) const { values = cell_voltages(); }

  /// Each cell's mean potential on its contacts, in mV; NaN without any. Collective.
  virtual std::vector<double> cell_potentials() const;

  /**
   * The potential in mV at the unknowns of each subdomain of meshes(). The bath has mean zero
   * unless an electrode grounds it. It costs about one iteration of the solver. Collective.
   */
  virtual const std::vector<std::vector<double>> &potentials() const = 0;

  /// A state or another variable of the ionic models at the membrane nodes, NaN where the model
  /// lacks it. It takes the names that `Output/States` does, and throws InputError for others.
  virtual std::vector<double> state(const std::string &name) const;

  /// The same for those that `Output/States` lists. In look_back() they are interpolated only if
  /// they were asked for after the step before too.
  virtual const NamedArrays &recorded_states() const;

  /// Their names, each with its unit. That is empty if there is none, or if it is not known.
  virtual std::vector<std::pair<std::string, std::string>> recorded_units() const;

  /// Their values at one of this rank's membrane nodes, which costs little.
  virtual std::vector<double> recorded_at(unsigned node) const;

  /**
   * For each of cells(): whether any of its membrane could answer a depolarisation with an inward
   * current that grows with it. A cell that @p has_fired may be refractory, and so counts unless
   * its models have no states. A cell without a membrane counts too.
   */
  virtual std::vector<bool> excitable_cells(const std::vector<bool> &has_fired) const;

  /// Sets the resistive current from the first cell of each of junctions() to the second, in µA or,
  /// in 2D, in µA/cm.
  virtual void junction_currents(std::vector<double> &currents) const;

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
   * values are interpolated linearly, in windows between the ticks; step(), state() and
   * clamp_currents() stay. Collective.
   */
  virtual void look_back(double share, const std::function<void()> &look) const;

  /// @}
  /// @name Ions that move
  /// Concentrations are in mM, and an ion is an index of ions(). The first reading after a step
  /// costs a step of the ions, unless ions_have_stepped(). All readings are collective.
  /// @{

  /// Their symbols. There are none unless `Ions/Model = electrodiffusion`.
  virtual std::vector<std::string> ions() const { return {}; }

  /// Whether they have ended a step of their own with step().
  virtual bool ions_have_stepped() const { return false; }

  /// That of the bath or the cleft which each membrane node faces.
  virtual std::vector<double> concentration_at_membrane(unsigned ion) const;

  /// At the unknowns of each subdomain of meshes(); none for a cell.
  virtual std::vector<std::vector<double>> concentration_in_bath(unsigned ion) const;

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

  /// For the concentration of one of ions() at that node. Collective.
  virtual Probe probe_concentration(const Point &target, unsigned ion) const;

  /// For the mean potential of the bath within @p radius µm of @p centre, which is interpolated
  /// between the nodes. Nothing if there is no bath. Collective.
  virtual std::optional<Probe> probe_ball(const Point &centre, double radius) const;

  /// A function of a position in µm.
  using Kernel = std::function<double(const Point &)>;

  /**
   * For the integrals over all membranes of each kernel times the total current density I_m, which
   * is outward. The kernels count the current in µA or, in 2D, in µA/cm. Collective.
   */
  virtual std::vector<Probe> probe_sources(const std::vector<Kernel> &kernels) const;

  /// That of the bath at a position, in mS/cm.
  virtual double bath_conductivity(const Point &position) const;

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

  /// Sets such a member to a text.
  virtual void set_text(const std::vector<std::string> & /*path*/, const std::string & /*text*/) {}

  /// Gives the script of the report a value, as JSON, that `summary.json` does not get.
  virtual void add_to_report(const std::string & /*name*/, const std::string & /*json*/) {}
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

  /**
   * With Step::has_windows: called for each tick of the step, before record(). The view's step() is
   * then the tick. Its probes, recorded_at(), and for the part that has stepped() also voltage(),
   * update_cell_voltages() and junction_currents(), show the end of the tick. Nothing else is
   * valid.
   */
  virtual void record_tick(const RunView & /*run*/) {}

  /// Saves to, or loads from, a checkpoint what the output needs to go on after a restart.
  virtual void serialize(const RunView & /*run*/, Archive & /*archive*/) {}

  /**
   * For `Time/Stop when`: a function that gives one of its measures as far as the run has come, and
   * NaN while there is none. The @p name is the measure's path, joined by dots. Null if the output
   * has no such measure, or knows it only at the end. Asked after start(). The function is
   * collective.
   */
  virtual std::function<double()> follow(const RunView & /*run*/, const std::string & /*name*/)
  {
    return nullptr;
  }

  /// Called when the run ends, also if it ends early.
  virtual void finish(const RunView & /*run*/, Summary & /*summary*/) {}
};
} // namespace emi
