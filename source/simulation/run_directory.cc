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
constexpr char warning_separator = '\f';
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
                         TissueCheckpoint::compare_parameters(*saved, setup.parameters);
                         recall_warnings();
                       });
  else
    setup.console.warn("There is no checkpoint in '", setup.directory,
                       "', so the run starts from the beginning.");
}

// What was doubtful before the checkpoint stays so, and may not be noticed again.
void RunDirectory::recall_warnings() const
{
  if (const Hdf5File file(*saved); file.has(warnings_name))
    for (const std::string &warning : split(file.read_text(warnings_name), warning_separator))
      setup.console.remember(warning);
}

void RunDirectory::begin(TissueModel &model)
{
  if (saved)
  {
    const Timings::Scope scope(model.timings, Timings::checkpoints);
    TissueCheckpoint checkpoint(*model.tissue, *saved);
    serialize(model, checkpoint);
    const Step &step = model.stepper->step();
    setup.console.say("Resuming at ", format_number(step.time(), 10), " ms.");
    if (step.time() > step.end_time)
      setup.console.warn("The checkpoint is already past 'Time/End', so no step is taken.");
  }
  mpi::on_first_rank(setup.comm,
                     [&]
                     {
                       directory->begin(!saved);
                       replace_file(model.view->path("parameters.prm"),
                                    "# The values of a run of deal.EMI " EMI_VERSION ".\n" +
                                        setup.parameters.print());
                     });
}

void RunDirectory::write_checkpoint(TissueModel &model)
{
  const Timings::Scope scope(model.timings, Timings::checkpoints);
  TissueCheckpoint checkpoint(*model.tissue, setup.parameters);
  serialize(model, checkpoint);
  std::vector<double> voltage = model.stepper->levels().present.v;
  checkpoint.at_membrane_nodes(TissueCheckpoint::voltage_name, voltage);
  if (const std::vector<std::string> &warnings = setup.console.warnings_given();
      mpi::any(setup.comm, !warnings.empty()))
    checkpoint.write_text(warnings_name, join(warnings, {warning_separator}));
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
