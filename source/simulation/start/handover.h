#pragma once

#include "simulation/tissue_checkpoint.h"
#include "simulation/tissue_model.h"

namespace emi
{
/**
 * The checkpoint of another run, as a start for this one. All members are collective.
 *
 * If both runs have the same unknowns, everything carries over as in a resumed run. Otherwise each
 * membrane node takes v and the states from the nearest node of the same cell. That keeps the
 * charge on the membranes, and the first step finds the other potentials from it.
 */
class Handover final : public StateArchive
{
public:
  /// Refuses through @p entry if the checkpoint is of another tissue.
  Handover(const TissueKeys &tissue, const std::string &path, const EarlierRun &entry);

  /// Of the checkpoint, in ms.
  double time() const { return saved_time; }

  /// Each state comes from the one with its name, of a model that has mostly the same names.
  void give_states(Membrane &membrane, const Console &console) const;

  void give_potentials(Setup &setup, TimeStepper &stepper);

  // What the parts of a step ask for. If the checkpoint lacks it, they keep what they have.
  bool is_loading() const override { return true; }
  bool global(const std::string &name, std::vector<double> &values) override;
  bool at_membrane_nodes(const std::string &name, std::vector<double> &values) override;
  bool at_cells(const std::string &, std::vector<double> &) override { return false; }
  bool at_junction_faces(const std::string &name, std::vector<double> &values) override;
  bool on_contacts(const std::string &name, Vector &u) override;
  void require(bool) const override {}
  bool continues_run() const override { return false; }

private:
  /// The names of the states of each of the checkpoint's regions.
  using Models = std::map<std::string, std::set<std::string>>;

  void check_cells();
  Models saved_models() const;

  /// Where the border of a region has moved, nodes take the value of the nearest in their cell.
  void fill_gaps(std::vector<double> &at_nodes) const;

  const TissueKeys &tissue;
  const EarlierRun &entry;
  Checkpoint contents;
  SavedParameters parameters;
  double saved_time = 0;
  bool has_same_unknowns = false;
  bool has_junction_places = false;
  std::vector<GlobalIndex> contact_indices;
};
} // namespace emi
