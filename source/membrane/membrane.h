#pragma once

#include "membrane/ion_species.h"
#include "membrane/region.h"
#include "membrane/substeps.h"
#include "parameters/timed_values.h"

#include <emi/base/archive.h>
#include <emi/base/parameters.h>
#include <emi/membrane/ionic_model.h>

#include <cmath>
#include <memory>
#include <optional>

namespace emi
{
/// The ionic models of a run and their states. Its members take and give values at the nodes.
class Membrane
{
public:
  using Region = MembraneRegion;

  explicit Membrane(const Parameters &root);

  const Field &capacitance() const { return capacitance_field; }

  /// The potential of a cell at the start.
  double initial_voltage(const Place &place) const;

  /// Lets one region, or for no name the main model, cover everything. If there is none of that
  /// name, lists them.
  bool keep_only(const std::string &name, std::vector<std::string> &names);

  /// Adds a passive region for the cells with @p tag. It leaves out where the user's regions tell
  /// them from those with @p myocyte_tag.
  void make_passive(std::int64_t tag, std::int64_t myocyte_tag);

  /// Gives each node to a region, and sets the states to their initial values.
  void attach(const std::vector<Place> &places, const std::vector<double> &areas);

  /// The patches of one cell, with the means of what the models need.
  struct CellPatches
  {
    Sites sites;
    std::vector<unsigned> regions;
    std::vector<double> values; ///< Patch by patch, those of its region's fields_of().
    std::vector<Place> places;  ///< Likewise, where those that vary in time are taken.
  };

  /// Makes patches of one cell's nodes, of which those with different @p labels share none.
  CellPatches divide(const std::vector<Place> &places, const std::vector<double> &areas,
                     const std::vector<Sites::Label> &labels) const;

  /// In place of attach(): each patch becomes a node. A call of close() follows the last cell.
  void append(const CellPatches &patches);
  void close();

  /// Whether all cells get the same models, values and initial voltage.
  bool is_uniform() const;

  unsigned n_slices() const { return patches_per_cell; }
  bool has_patches() const { return patches_per_cell > 0; }

  /// The number of sets of states on this rank.
  std::uint64_t n_sites() const;

  /// Sets a state of a region from its values at all nodes. Where those are NaN, it stays.
  void set_state(unsigned region, std::size_t state, std::vector<double> at_nodes);

  /**
   * Whether the models of @p other, which has no nodes, could replace these on the same sites. They
   * cannot if a parameter varies within a cell, and the sites or the @p nodes_are_patches.
   */
  bool can_take_models(const Membrane &other, bool nodes_are_patches) const;

  /// Does that, for the run between two @p times. An InputError leaves all as it was. Collective.
  void take_models(Membrane &other, const std::vector<Place> &nodes, MPI_Comm comm,
                   const std::array<double, 2> &times);

  /// Tells the models that ask for it I_stim at all nodes, in µA/cm².
  void set_stimulus(const double *values);
  bool has_stimulus() const { return is_stimulus_set; }

  /// Before attach(): gives the models that read an @p ion this @p concentration, in mM.
  void start_outside_at(unsigned ion, const Field &concentration);

  /// Tells them that at all nodes.
  void set_outside(unsigned ion, const double *at_nodes);

  /// The charge that an @p ion has carried out since clear_charges(), in nC/cm².
  void find_charges(unsigned ion, double *at_nodes);
  void clear_charges();

  /// The first two lines of a first-order step: advances the states, and gives I_ion in µA/cm².
  void advance_then_current(const double *voltage, double step, double *current);

  /// Advances the states at a fixed voltage, to first or to second order.
  void advance(const double *voltage, double step, bool second_order);

  void current(const double *voltage, double *values);

  /**
   * Advances the states over @p n_ticks together with a voltage of their own, which follows
   * C_m dv/dt = @p total_current − I_ion from @p voltage. Gives the mean of I_ion over that time.
   * The ascending nodes that are @p left_out keep their states, and give no current.
   */
  void advance_driven(const double *voltage, const double *total_current, std::uint64_t n_ticks,
                      const Substeps::Settings &settings, double *current,
                      const std::vector<unsigned> &left_out = {});

  /// After that: gives some @p sites of a region the states and the own voltage of a @p patch.
  void set_sites(unsigned region, const std::vector<unsigned> &sites, const MembranePatch &patch);

  /// The least of the models' IonicModel::n_smooth_ticks() on this rank.
  std::uint64_t n_smooth_ticks(const double *voltage, double tick, std::uint64_t most);

  /// Sets the clocks of the models that have one, in ms.
  void set_time(double time);

  /// After advance_driven(): calls `visit(node, distance)` for each site, with its first node and
  /// with how far its own voltage has ended from @p voltage, in mV.
  template <typename Visitor>
  void visit_distances(const double *voltage, const Visitor &visit)
  {
    for (unsigned r = 0; r < list.size(); ++r)
    {
      const double *at_sites = patch(r, voltage).voltage;
      for (std::size_t k = 0; k < buffers[r].driven_voltage.size(); ++k)
        visit(list[r].sites.node_of(k), std::abs(buffers[r].driven_voltage[k] - at_sites[k]));
    }
  }

  /// Takes the states back to where the last advance_driven() found them.
  void undo();

  /// Until show_end(), the states are those of that @p share of the last advance_driven().
  void show_between(double share);
  void show_end();

  /// The states of a region at the two ends of the last advance_driven(), whichever are shown.
  const std::vector<std::vector<double>> &states_at_start(const unsigned region) const
  {
    return buffers[region].spare_states;
  }
  const std::vector<std::vector<double>> &states_at_end(const unsigned region) const
  {
    return shows_between ? buffers[region].end_states : list[region].states;
  }

  /// Saves or loads the states. Returns false if a checkpoint lacks one. Collective.
  bool serialize(Archive &archive);

  /// The same for the lengths of the sub-steps, which a checkpoint may lack.
  void serialize_substeps(Archive &archive);

  const std::vector<Region> &regions() const { return list; }

  /// The values of IonicModel::varying_parameters at the sites of a region.
  const std::vector<std::vector<double>> &parameters_of(const unsigned region) const
  {
    return buffers[region].parameters;
  }

  /// C_m at the sites of a region, and the factors from its model's current to µA/cm².
  const std::vector<double> &capacitances_of(const unsigned region) const
  {
    return buffers[region].capacitance;
  }
  const std::vector<double> &scales_of(const unsigned region) const
  {
    return buffers[region].scale;
  }

  /// Those of the models' parameters that vary in time.
  TimedArrays timed_parameters;

private:
  /// What a region's model reads and writes in a step.
  struct Buffers
  {
    std::vector<std::vector<double>> parameters;
    std::vector<const double *> parameter_pointers;
    std::vector<double *> state_pointers;
    std::vector<std::vector<double>> spare_states;
    std::vector<double> voltage;
    std::vector<double> current;
    std::vector<double> scale; ///< From the model's current to µA/cm².

    // Only for advance_driven().
    std::vector<double> capacitance;
    std::vector<double> factor; ///< From the model's current to mV/ms.
    std::vector<double> drive;
    std::vector<double> driven_voltage;
    std::vector<double> substep_levels;
    std::vector<std::vector<double>> end_states; ///< While others are shown.
  };

  /// What append() has collected for a region.
  struct Pending
  {
    std::vector<unsigned> nodes;
    std::vector<std::vector<double>> values; ///< Of fields_of().
    std::vector<TimedValues> timed;          ///< Of those of them that vary in time.
  };

  /// Of the first @p n_regions, the last that covers a place.
  unsigned region_at(const Place &place, std::size_t n_regions) const;
  std::vector<std::vector<unsigned>> nodes_by_region(const std::vector<Place> &places) const;

  /// The varying parameters, the capacitance and the initial states.
  std::vector<Field> fields_of(const Region &region) const;

  /// A patch for each label, cut further where a field varies. Without labels, the nodes.
  Sites make_sites(const Region &region, std::vector<unsigned> nodes,
                   const std::vector<Place> &places, const std::vector<double> &areas,
                   const std::vector<Sites::Label> &labels) const;

  /// With no site yet.
  Pending open_region(const Region &region) const;

  /// Takes the values at the sites of the next region.
  void start_region(Region &region, Pending collected);

  MembranePatch patch(unsigned region, const double *voltage);
  void store_current(unsigned region, double *values);
  bool exchange(Archive &archive, const std::string &name, const Sites &sites,
                std::vector<double> &values) const;

  Field capacitance_field;
  unsigned patches_per_cell;
  std::vector<Region> list;
  std::vector<Buffers> buffers;
  std::vector<Pending> pending;
  std::size_t n_nodes = 0;
  bool is_stimulus_set = false;
  bool shows_between = false;
  Substeps substeps;
};
} // namespace emi
