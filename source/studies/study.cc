// How a Study checks its trials and ends. study_recall.cc has how it resumes, and study_runs.cc
// how it runs them.

#include "studies/study.h"

#include "base/text.h"
#include "simulation/setup.h"

#include <algorithm>
#include <utility>

namespace emi
{
Study::Study(StudyBase common)
    : base(std::move(common)), console(base.comm, base.options.messages, base.options.warnings)
{
  const Parameters output = base.parameters.with({}).subsection("Output");
  directory = output.text("Directory", "output", "");
  if (directory.empty())
    output.refuse("Directory", "must not be empty");
  record = base.options.resume ? StudyRecord::read(base.comm, directory)
                               : StudyRecord::create(base.comm, base.options.overwrite);
}

Parameters Study::parameters_of(const Trial &trial) const
{
  std::vector<std::string> overrides;
  for (const auto &[entry, value] : trial.changes)
    overrides.push_back(concatenate(entry, "=", value));
  overrides.insert(overrides.end(), trial.overrides.begin(), trial.overrides.end());
  overrides.push_back("Output/Directory=" + path(trial.folder));
  if (!trial.start.empty())
    overrides.push_back(concatenate(EarlierRun::entry, "=", trial.start));
  return trial.own_file.empty() ? base.parameters.with(overrides)
                                : Parameters::from_file(trial.own_file, overrides);
}

bool Study::sets(const std::string &entry, const Trial &trial) const
{
  const std::vector<std::string> names = split(entry, '/');
  return parameters_of(trial).subsection(names[0]).is_set(names[1]);
}

void Study::read_entries(const Parameters &parameters, Trial &trial) const
{
  const Simulation checked(parameters, base.comm);
  const SingleCellSettings also_checked(parameters, base.is_single_cell);
  for (const ParameterMeanings::Value &value : ParameterMeanings::of(parameters))
    trial.entries[entry_key(value.name)] = value;
}

void Study::read_files(const Parameters &parameters, Trial &trial)
{
  const auto is_of_tissue = [](const std::string &key) { return key.rfind("tissue/", 0) == 0; };
  TissueBuilder::Survey survey;
  if (!base.is_single_cell)
  {
    std::string tissue;
    for (const auto &[key, value] : trial.entries)
      if (is_of_tissue(key) || key == "dimension")
        tissue += concatenate(key, "=", value.text, ", ", value.meaning, "\n");
    if (surveys.count(tissue) == 0)
    {
      TissueBuilder builder(parameters);
      surveys.emplace(tissue, Resolution::read(parameters)->survey(builder, base.comm));
    }
    survey = surveys[tissue];
  }
  trial.bytes = survey.bytes;
  trial.bytes_in_full = survey.bytes_in_full;

  // A mesh or a model can go on in further files, so what was read from it counts.
  for (const auto &[key, value] : trial.entries)
  {
    if ((value.files.empty() && value.digest.empty()) || (is_of_tissue(key) && base.is_single_cell))
      continue;
    std::string &digest = trial.digests[key];
    if (is_of_tissue(key) && survey.digest)
      digest = std::to_string(*survey.digest);
    else if (!value.digest.empty())
      digest = value.digest;
    else
      for (const std::string &file : value.files)
      {
        if (file_digests.count(file) == 0)
          file_digests[file] = digest_of_file(base.comm, file);
        digest += file_digests[file] + ";";
      }
  }
}

void Study::check(Trial &trial)
{
  std::vector<std::string> changes;
  for (const auto &[entry, value] : trial.changes)
    changes.push_back(concatenate("'", entry, "=", value, "'"));
  try
  {
    const Parameters parameters = parameters_of(trial);
    read_entries(parameters, trial);
    if (common_parameters.empty())
      common_parameters = concatenate("# Those of ", trial.folder, ".\n", parameters.print());
    read_files(parameters, trial);
  }
  catch (const InputError &error)
  {
    if (changes.empty())
      throw;
    throw InputError("With ", join(changes, " and "), ": ", error.what());
  }
}

void Study::require_effect(const std::string &entry, const std::vector<Trial> &trials)
{
  if (std::none_of(trials.begin(), trials.end(),
                   [&](const Trial &trial) { return trial.entries.count(entry_key(entry)) != 0; }))
    throw InputError("'", entry,
                     "' has no effect with the other entries, so all runs would be alike.");
}

void Study::claim_directory()
{
  if (std::exchange(has_begun, true))
    return;
  mpi::on_first_rank(base.comm,
                     [&]
                     {
                       lock.emplace(directory, base.options.resume || base.options.overwrite);
                       lock->begin(!base.options.resume);
                     });
  record.write(base.comm, directory);
}

Status Study::close(const std::vector<Trial> &trials, const StudyResults &results)
{
  claim_directory();
  mpi::on_first_rank(
      base.comm,
      [&] { write_study(directory, base.options.title, common_parameters, trials, results); });
  for (const std::string &finding : results.findings)
    console.say(finding);
  console.say("The results are in '", path("study.csv"), "'. ",
              has_stopped ? "A signal stopped the study. Continue it with --resume."
                          : "Open " + path("report.html") + " first.");
  if (has_stopped)
    return Status::interrupted;

  const auto has_failed = [](const Trial &trial) { return trial.error_status != Status::done; };
  if (const auto first = std::find_if(trials.begin(), trials.end(), has_failed);
      first != trials.end())
    throw Error(first->error_status,
                concatenate(std::count_if(trials.begin(), trials.end(), has_failed), " of ",
                            trials.size(), results.search_runs.empty() ? " runs" : " searches",
                            " failed. The first is ", first->folder, ": ", first->error));
  return Status::done;
}
} // namespace emi
