#include "simulation/start/earlier_run.h"

#include "base/text.h"
#include "parameters/parameter_meanings.h"
#include "simulation/start/handover.h"
#include "storage/checkpoint_files.h"

#include <filesystem>

namespace emi
{
namespace
{
namespace fs = std::filesystem;

constexpr const char *start_entry = "Start from";
constexpr const char *start_doc =
    "The output directory or the checkpoint of a run on the same tissue, whose last state this run "
    "takes at its time 0. A parameter file is run first.";
} // namespace

EarlierRun::EarlierRun(const Parameters &root)
    : time(root.subsection("Time")), path(time.path(start_entry, start_doc))
{
  if (path.empty())
    return;
  // It need not exist for a run that resumes.
  if (!is_parameter_file(path))
    ParameterMeanings::set_digest(time, start_entry, CheckpointFiles::at(path).fingerprint());
  std::error_code ignored;
  std::set<fs::path> chain;
  for (std::string file = path; is_parameter_file(file);
       file = Parameters::from_file(file).subsection("Time").path(start_entry, start_doc))
    if (!chain.insert(fs::canonical(file, ignored)).second)
      refuse("leads to '" + file + "', which starts from itself");
}

void EarlierRun::refuse(const std::string &reason) const
{
  time.refuse(start_entry, reason);
}

bool EarlierRun::is_parameter_file(const std::string &file)
{
  std::error_code ignored;
  return fs::is_regular_file(file, ignored) && fold(fs::path(file).extension().string()) == ".prm";
}

std::vector<std::string> EarlierRun::overrides_for(const std::string &file,
                                                   const std::string &directory)
{
  std::vector<std::string> overrides{"Output/Directory=" + directory};
  if (Parameters::from_file(file).subsection("Output").real("Checkpoint interval", 1, "ms",
                                                            Range::any(), "") == 0)
    overrides.emplace_back("Output/Checkpoint interval=1e12");
  return overrides;
}

Status EarlierRun::compute(const Setup &setup, const std::string &directory) const
{
  setup.console.say("First comes the run of '", path, "'.");
  Simulation::Options options = setup.options;
  options.title = fs::path(path).stem();
  options.stop_requested_in_setup = nullptr;
  return Simulation(Parameters::from_file(path, overrides_for(path, directory)), setup.comm,
                    options)
      .run();
}

bool EarlierRun::obtain(const Setup &setup)
{
  std::string source = path;
  if (is_parameter_file(path))
  {
    source = setup.directory + "/" + folder;
    if (compute(setup, source) == Status::interrupted)
      return false;
  }
  std::error_code ignored;
  const auto on_any_rank = [&](const bool holds) { return mpi::any(setup.comm, holds); };
  if (on_any_rank(!fs::exists(source, ignored)))
    refuse("does not exist. It takes an output directory, a checkpoint or a parameter file");
  const bool is_directory = on_any_rank(fs::is_directory(source, ignored));
  if (on_any_rank(fs::equivalent(is_directory ? fs::path(source) : fs::path(source).parent_path(),
                                 setup.directory, ignored)))
    refuse(
        "lies in this run's own 'Output/Directory', where the run would replace it. Change that");

  CheckpointFiles files = CheckpointFiles::at(source);
  std::optional<std::string> found;
  try
  {
    found = files.find(setup.comm, setup.console);
  }
  catch (const InputError &)
  {
    refuse("is no whole checkpoint that this version of deal.EMI can read");
  }
  if (!found)
    refuse(on_any_rank(fs::exists(source + "/study.csv", ignored))
               ? "is a study. Name the folder of one of its runs"
               : "has no checkpoint. A run of a tissue leaves one, unless its 'Output/Checkpoint "
                 "interval' is 0");
  if (is_directory && on_any_rank(files.hold_unfinished_run()))
    setup.console.warn("The run in '", source,
                       "' has not finished, so this one starts from its last checkpoint.");
  checkpoint = *found;
  return true;
}

void EarlierRun::hand_over(Setup &setup, TissueModel &model) const
{
  Handover handover(*model.tissue, checkpoint, *this);
  handover.give_states(setup.membrane, setup.console);
  handover.give_potentials(setup, *model.stepper);
  for (const auto &term : model.system->terms)
    term->serialize(handover);
  setup.console.say("Starting from the state at ", format_number(handover.time(), 10), " ms of '",
                    checkpoint, "'.");
}
} // namespace emi
