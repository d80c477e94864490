#pragma once

#include "simulation/tissue_model.h"
#include "storage/checkpoint_files.h"
#include "storage/output_directory.h"

namespace emi
{
/// The output directory of a run, with its checkpoints. Rank 0 holds its lock; all members are
/// collective.
class RunDirectory
{
public:
  /// Claims it. For a run that resumes, it checks the checkpoint and compares the parameters.
  explicit RunDirectory(Setup &setup);

  bool has_checkpoint() const { return saved.has_value(); }

  /// Loads that checkpoint, or else removes an earlier run's files.
  void begin(TissueModel &model);

  void write_parameters() const;
  void write_checkpoint(TissueModel &model);

private:
  void recall_remarks() const;
  void serialize(TissueModel &model, StateArchive &archive) const;

  Setup &setup;
  std::optional<OutputDirectory> directory;
  CheckpointFiles files;
  std::optional<std::string> saved; ///< The path of the checkpoint to go on from.
};
} // namespace emi
