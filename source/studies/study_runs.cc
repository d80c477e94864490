// How a Study runs its trials.

#include "base/communicators.h"
#include "base/input_file.h"
#include "base/machine.h"
#include "base/text.h"
#include "simulation/progress.h"
#include "storage/checkpoint_files.h"
#include "studies/study.h"

#include <emi/base/host.h>
#include <emi/base/version.h>

#include <algorithm>

namespace emi
{
namespace
{
namespace fs = std::filesystem;

/// Some ranks in a row, which share a run.
struct Team
{
  Team(MPI_Comm all, const int n_teams)
      : number(mpi::rank(all) * n_teams / mpi::size(all)),
        comm(mpi::OwnedCommunicator::split(all, number)),
        for_errors(mpi::OwnedCommunicator::duplicate(comm)),
        memory(all, comm)
  {
  }

  int number;
  mpi::OwnedCommunicator comm;
  mpi::OwnedCommunicator for_errors;
  MemoryShare memory;
};

/// A run on fewer ranks wastes less, so there are as many teams as the memory allows. Collective.
int count_teams(MPI_Comm comm, const std::size_t n_runs, const double bytes_of_run)
{
  const double n_ranks = mpi::size(comm);
  const double smallest_team = std::ceil(bytes_of_run / (0.8 * total_memory(comm) / n_ranks));
  return static_cast<int>(
      std::clamp(std::floor(n_ranks / smallest_team), 1., static_cast<double>(n_runs)));
}

/// The warnings in what a run has printed.
std::vector<std::string> warnings_in(const std::string &printed)
{
  constexpr std::string_view heading = "Warning: ";
  std::vector<std::string> warnings;
  for (const std::string &line : split(trim(printed), '\n'))
    if (line.rfind(heading, 0) == 0)
      warnings.push_back(line.substr(heading.size()));
    else if (!warnings.empty())
      warnings.back() += "\n" + line;
  return warnings;
}

/// Gives a run the files of the one that it goes on from. Frames never change, so they are shared.
void start_from(const fs::path &origin, const fs::path &folder)
{
  const std::set<fs::path> left_out{".emi-lock",
                                    "parameters.prm",
                                    "summary.json",
                                    "report.html",
                                    CheckpointFiles::previous_name,
                                    TrialRecord::file_name};
  try
  {
    for (const fs::directory_entry &entry : fs::recursive_directory_iterator(origin))
    {
      const fs::path name = entry.path().lexically_relative(origin);
      if (!entry.is_regular_file() || left_out.count(name) != 0)
        continue;
      fs::create_directories((folder / name).parent_path());
      std::error_code cannot_link;
      if (name.parent_path().filename() == "fields")
        fs::create_hard_link(entry, folder / name, cannot_link);
      if (name.parent_path().filename() != "fields" || cannot_link)
        fs::copy_file(entry, folder / name, fs::copy_options::overwrite_existing);
    }
  }
  catch (const fs::filesystem_error &error)
  {
    throw Error(Status::other, concatenate("Cannot copy '", origin.string(), "' to '",
                                           folder.string(), "': ", error.code().message(), "."));
  }
}

std::string describe(const Trial &trial)
{
  if (!trial.is_finished())
    return trial.error.empty() ? trial.status : "failed. " + trial.error;
  std::string text = "finished after " + format_duration(trial.measure("seconds.total"));
  if (trial.has_stopped_early())
    text += ", at " + format_number(trial.measure("end_ms"), 6) + " ms";
  if (const double n = trial.measure("beats.1.activated_cells"); !std::isnan(n))
    text += concatenate("; ", std::llround(n), " of ", std::llround(trial.measure("cells")),
                        " cells fired");
  if (const double v = trial.measure("conduction_velocity.m_per_s"); !std::isnan(v))
    text += ", at " + format_number(v, 4) + " m/s";
  return text + ".";
}

void take_outcome(Trial &trial, const Json &outcome)
{
  trial.status = outcome["status"];
  trial.error = outcome["error"];
  trial.error_status = outcome["error_status"];
  trial.warnings = outcome["warnings"];
  trial.measures.clear();
  // What a run measured before it stopped would pass for its result.
  if (trial.is_finished())
    trial.take_summary(outcome["summary"]);
}
} // namespace

void Study::prepare_folder(const Trial &trial, const bool may_replace) const
{
  // An earlier run's results go first, so that the new record never stands beside them.
  OutputDirectory folder(path(trial.folder), may_replace);
  folder.begin(!trial.resumes);
  TrialRecord{record.name, EMI_VERSION, trial.digests}.write(path(trial.folder));
  if (!trial.resumes && !trial.origin.empty())
    start_from(path(trial.origin), path(trial.folder));
}

Json Study::run_one(const Trial &trial, MPI_Comm team, MPI_Comm for_errors)
{
  std::ostringstream warnings;
  Simulation::Options options = base.options;
  options.title += ", " + trial.folder;
  options.messages = nullptr;
  options.warnings = &warnings;
  options.resume = trial.resumes || !trial.origin.empty();
  options.overwrite = !options.resume && (base.options.overwrite || base.options.resume);
  Json outcome{{"status", "finished"}, {"error", ""}, {"error_status", Status::done}};
  try
  {
    mpi::on_first_rank(team, [&] { prepare_folder(trial, options.resume || options.overwrite); });
    Simulation simulation(parameters_of(trial), team, options);
    if (base.is_single_cell)
      simulation.run_single_cell();
    else if (base.homogenises)
      simulation.homogenise();
    else if (simulation.run() == Status::interrupted)
      outcome["status"] = "interrupted";
    mpi::on_first_rank(team,
                       [&]
                       {
                         if (outcome["status"] == "finished")
                           outcome["summary"] = Json::parse(read_file(
                               path(trial.folder + "/summary.json"), "summary", SIZE_MAX));
                       });
  }
  catch (const std::exception &exception)
  {
    // If the others are stuck in the run, only the end of the program frees them.
    if (!mpi::all_ranks_come(for_errors, 30))
      throw;
    const Error error = as_error(exception);
    if (error.status() == Status::interrupted)
      outcome["status"] = "interrupted";
    else
      outcome = {{"status", "failed"}, {"error", error.what()}, {"error_status", error.status()}};
  }

  const Console own(team, base.options.messages, base.options.warnings);
  outcome["warnings"] = warnings_in(warnings.str());
  for (const std::string &warning : warnings_in(warnings.str()))
    own.warn(trial.folder, ": ", warning);
  if (mpi::rank(team) == 0)
  {
    Trial result({});
    take_outcome(result, outcome);
    own.say(trial.folder, ": ", describe(result));
  }
  return outcome;
}

void Study::run(const std::vector<Trial *> &trials)
{
  claim_directory();
  for (Trial *trial : trials)
    if (!trial->is_finished() && !prepare_start(*trial))
      return;
  std::vector<Trial *> open;
  double largest = 1;
  for (Trial *trial : trials)
    if (trial->is_finished())
    {
      // An earlier study may have left it. From now on it is this one's.
      mpi::on_first_rank(
          base.comm,
          [&] {
            TrialRecord{record.name, EMI_VERSION, trial->digests}.write(path(trial->folder));
          });
      console.say(trial->folder, ": had finished before.");
      for (const std::string &warning : trial->warnings)
        console.warn(trial->folder, ": ", warning);
    }
    else
    {
      open.push_back(trial);
      largest = std::max(largest, trial->bytes);
    }
  if (open.empty() || has_stopped)
    return;

  const int n_teams = count_teams(base.comm, open.size(), largest);
  const Team team(base.comm, n_teams);
  const auto must_stop = [&](MPI_Comm comm)
  { return base.options.stop_requested && mpi::any(comm, base.options.stop_requested()); };
  std::string lines;
  for (std::size_t k = team.number; k < open.size() && !must_stop(team.comm); k += n_teams)
  {
    Json outcome = run_one(*open[k], team.comm, team.for_errors);
    outcome["trial"] = k;
    if (mpi::rank(team.comm) == 0)
      lines += outcome.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
  }

  const std::vector<char> all = mpi::all_gather(base.comm, std::vector(lines.begin(), lines.end()));
  for (const std::string &line : split(trim({all.data(), all.size()}), '\n'))
  {
    const Json outcome = Json::parse(line);
    take_outcome(*open[outcome["trial"]], outcome);
  }
  has_stopped = std::any_of(open.begin(), open.end(),
                            [](const Trial *trial)
                            { return !trial->is_finished() && trial->status != "failed"; });
}
} // namespace emi
