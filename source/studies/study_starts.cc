// How a Study computes the runs that its trials start from, once for all of them.

#include "simulation/start/earlier_run.h"
#include "studies/study.h"

namespace emi
{
bool Study::prepare_start(Trial &trial)
{
  const auto entry = trial.entries.find(entry_key(EarlierRun::entry));
  if (base.is_single_cell || base.homogenises || entry == trial.entries.end() ||
      !EarlierRun::is_parameter_file(entry->second.text))
    return true;

  const std::string &file = entry->second.text;
  const std::string stem = std::filesystem::path(file).stem();
  const auto [known, is_new] =
      starts.try_emplace(file, std::vector<Trial::Change>{{"", stem}}, EarlierRun::folder);
  Trial &start = known->second;
  if (is_new)
  {
    if (std::any_of(starts.begin(), starts.end(),
                    [&](const auto &other)
                    { return other.first != file && other.second.folder == start.folder; }))
      throw InputError("Two files of '", EarlierRun::entry, "' have the name '", stem,
                       "'. Rename one.");
    start.changes.clear();
    start.own_file = file;
    start.overrides = EarlierRun::overrides_for(file, path(start.folder));
    check(start);
    recall(start);
    run({&start});
  }
  if (start.status == "failed")
    throw Error(
        start.error_status,
        concatenate("The run of '", file, "', which the others start from, failed: ", start.error));
  trial.start = path(start.folder);
  return start.is_finished();
}
} // namespace emi
