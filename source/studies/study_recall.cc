// How a Study finds out what is left to do.

#include "simulation/stop_rule.h"
#include "storage/checkpoint_files.h"
#include "studies/study.h"

#include <emi/base/version.h>

namespace emi
{
namespace
{
namespace fs = std::filesystem;

/// The name of an entry that differs, or nothing. The directory may have moved, and so may a file.
std::string first_difference(const Trial &a, const Trial &b)
{
  const auto text = [](const Trial &trial, const std::string &key) -> std::string
  {
    const auto found = trial.entries.find(key);
    return found == trial.entries.end()   ? ""
           : !found->second.files.empty() ? "a file"
                                          : found->second.meaning;
  };
  for (const Trial *trial : {&a, &b})
    for (const auto &[key, value] : trial->entries)
      if (key != entry_key("Output/Directory") &&
          !(a.chooses_its_end && key == entry_key(StopRule::entry)) && text(a, key) != text(b, key))
        return value.name;
  return "";
}

std::vector<fs::path> base_names(const std::vector<std::string> &files)
{
  std::vector<fs::path> names;
  for (const fs::path file : files)
    names.push_back(file.filename());
  return names;
}
} // namespace

std::string Study::difference_from_earlier(const Trial &trial,
                                           const std::optional<TrialRecord> &noted)
{
  // The record tells what the files held, so they need not be where they were.
  std::vector<std::string> moved;
  for (const auto &[key, value] : trial.entries)
    if (noted && noted->digests.count(key) != 0 && !value.files.empty())
      moved.push_back(value.name + "=" + value.text);
  const Parameters parameters =
      Parameters::from_file(path(trial.folder + "/parameters.prm"), moved);
  ParameterMeanings::lend_data(base.parameters, parameters);
  Trial earlier({});
  try
  {
    read_entries(parameters, earlier);
  }
  catch (const InputError &error)
  {
    return concatenate("parameters that can no longer be read (", error.what(), ")");
  }
  if (const std::string entry = first_difference(trial, earlier); !entry.empty())
    return "another '" + entry + "'";

  try
  {
    if (noted)
      earlier.digests = noted->digests;
    else
      read_files(parameters, earlier);
  }
  catch (const InputError &)
  {
    // Release 1.1.0 kept no record, and the files are gone. Only their names are left to compare.
    for (const auto &[key, digest] : trial.digests)
      if (base_names(trial.entries.at(key).files) == base_names(earlier.entries.at(key).files))
        earlier.digests[key] = digest;
  }
  // A plugin must be built again for each release.
  const bool is_same_release = noted && noted->version == EMI_VERSION;
  for (const auto &[key, digest] : trial.digests)
    if (earlier.digests[key] != digest && (is_same_release || key != entry_key("Plugins")))
      return "other contents of '" + trial.entries.at(key).name + "'";
  return "";
}

void Study::recall(Trial &trial)
{
  const std::string folder = path(trial.folder);
  const bool is_unfinished = mpi::any(base.comm, CheckpointFiles(folder).hold_unfinished_run());
  if (is_unfinished && !base.options.resume && !base.options.overwrite)
    throw InputError("'", folder,
                     "' has a checkpoint of an unfinished run. Continue the study with "
                     "--resume, or start it again with --overwrite.");
  if (std::error_code ignored;
      !base.options.resume || !mpi::any(base.comm, fs::exists(folder + "/parameters.prm", ignored)))
    return;

  const Json summary =
      Json::parse(read_on_all_ranks(base.comm, folder + "/summary.json"), nullptr, false);
  const std::string status = summary.is_object() ? summary.value("status", "") : "";
  if (status == "failed" || (status != "finished" && !is_unfinished))
    return;

  const std::optional<TrialRecord> noted = TrialRecord::read(base.comm, folder);
  if (const std::string difference = difference_from_earlier(trial, noted); !difference.empty())
  {
    // The study was stopped before it came to replace this folder.
    const bool is_of_earlier_study = (noted ? noted->study : "") != record.name;
    if (is_of_earlier_study && (record.overwrites || !is_unfinished))
      return;
    throw InputError("Cannot resume the study: '", folder, "' was run with ", difference,
                     ". Undo the change, or choose another 'Output/Directory'. With --overwrite, "
                     "the runs that have finished would be lost.");
  }
  trial.resumes = is_unfinished;
  if (!is_unfinished)
  {
    trial.status = status;
    trial.take_summary(summary);
  }
}
} // namespace emi
