#include "simulation/run_directory.h"

#include "base/file.h"
#include "base/text.h"
#include "simulation/tissue_checkpoint.h"

#include <emi/base/version.h>

namespace emi
{
namespace
{
constexpr const char *warnings_name = "warnings";
constexpr const char *changes_name = "changes";
constexpr char separator = '\f';
} // namespace

RunDirectory::RunDirectory(Setup &setup) : setup(setup), files(setup.directory)
{
  mpi::on_first_rank(
      setup.comm,
      [&] { directory.emplace(setup.directory, setup.options.resume || setup.options.overwrite); });
  if (!setup.options.resume)
    return;
  if (saved = files.find(setup.comm, setup.console); saved)
    mpi::on_first_rank(setup.comm,
                       [&]
                       {
                         if (!setup.follows_change)
                           TissueCheckpoint::compare_parameters(*saved, setup.parameters);
                         recall_remarks();
                       });
  else
    setup.console.warn("There is no checkpoint in '", setup.directory,
                       "', so the run starts from the beginning.");
}

// What was doubtful before the checkpoint stays so, and may not be noticed again.
void RunDirectory::recall_remarks() const
{
  const Hdf5File file(*saved);
  if (file.has(changes_name) && !setup.follows_change)
  {
    const std::vector<std::string> words = split(file.read_text(changes_name), separator);
    for (std::size_t k = 0; k + 2 < words.size(); k += 3)
      setup.changes.push_back({to_number(words[k]).value_or(NAN), words[k + 1], words[k + 2]});
  }
  if (file.has(warnings_name))
    for (const std::string &warning : split(file.read_text(warnings_name), separator))
      setup.console.remember(warning);
}

void RunDirectory::begin(TissueModel &model)
{
  if (saved)
  {
    const Timings::Scope scope(model.timings, Timings::checkpoints);
    TissueCheckpoint checkpoint(*model.tissue, *saved, setup.follows_change);
    serialize(model, checkpoint);
    const Step &step = model.stepper->step();
    setup.console.say("Resuming at ", format_number(step.time(), 10), " ms.");
    if (step.time() > step.end_time)
      setup.console.warn("The checkpoint is already past 'Time/End', so no step is taken.");
  }
  mpi::on_first_rank(setup.comm, [&] { directory->begin(!saved); });
  write_parameters();
}

void RunDirectory::write_parameters() const
{
  const std::string heading = setup.changes.empty() && !(setup.follows_change && saved)
                                  ? "# The values of a run of deal.EMI " EMI_VERSION ".\n"
                                  : "# The last values of a run of deal.EMI " EMI_VERSION
                                    ". Its summary lists those that were changed.\n";
  mpi::on_first_rank(
      setup.comm, [&]
      { replace_file(setup.directory + "/parameters.prm", heading + setup.parameters.print()); });
}

void RunDirectory::write_checkpoint(TissueModel &model)
{
  const Timings::Scope scope(model.timings, Timings::checkpoints);
  TissueCheckpoint checkpoint(*model.tissue, setup.parameters);
  serialize(model, checkpoint);
  if (const std::vector<std::string> &warnings = setup.console.warnings_given();
      mpi::any(setup.comm, !warnings.empty()))
    checkpoint.write_text(warnings_name, join(warnings, {separator}));
  std::vector<std::string> words;
  for (const ChangeOfEntry &change : setup.changes)
    words.insert(words.end(), {format_number(change.time), change.entry, change.value});
  if (mpi::any(setup.comm, !words.empty()))
    checkpoint.write_text(changes_name, join(words, {separator}));
  files.store(setup.comm, checkpoint.file(),
              model.stepper->is_at_end() || setup.stop_rule.is_met());
}

void RunDirectory::serialize(TissueModel &model, StateArchive &archive) const
{
  model.stepper->serialize(archive);
  setup.stop_rule.serialize(archive, model.tissue->nodes().size());
  for (const auto &output : setup.outputs)
    output->serialize(*model.view, archive);
}
} // namespace emi
