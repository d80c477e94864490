#include "base/console.h"
#include "base/text.h"
#include "geometry/conversion.h"
#include "program/command_line.h"
#include "program/program.h"
#include "program/stop_signals.h"

#include <emi/base/version.h>
#include <emi/simulation/simulation.h>
#include <emi/studies/studies.h>

#include <filesystem>

namespace
{
using emi::CommandLine;

/// Nothing, unless the command is one for a study.
std::optional<emi::Status> run_study(const CommandLine &command, const emi::Parameters &parameters,
                                     const emi::Simulation::Options &options)
{
  const emi::StudyBase base{parameters, options, command.has("--single-cell"),
                            command.has("--homogenise")};
  if (command.has("--find"))
    return run_search(
        base, {command.value("--find"), command.value("--target"), command.value("--within")},
        command.values("--sweep"));
  if (command.has("--sweep"))
    return run_sweep(base, command.values("--sweep"));
  if (command.has("--check-accuracy"))
    return check_accuracy(base);
  return std::nullopt;
}

emi::Status execute(const CommandLine &command)
{
  const emi::Console console(MPI_COMM_WORLD, &std::cout, &std::cerr);
  if (command.has("--help") || command.has("--version"))
  {
    console.say(command.has("--help") ? CommandLine::usage() : "deal.EMI " EMI_VERSION);
    return emi::Status::done;
  }
  for (const char *flag : {"--list-parameters", "--validate", "--single-cell", "--homogenise",
                           "--export-mesh", "--convert"})
    if (command.has(flag))
      emi::stop_signals::make_fatal();
  if (const std::vector<std::string> files = command.values("--convert"); !files.empty())
  {
    emi::mpi::on_first_rank(
        MPI_COMM_WORLD,
        [&] { emi::convert_for_slices(files[0], files[1], command.has("--overwrite"), console); });
    return emi::Status::done;
  }
  if (command.file.empty() && !command.has("--list-parameters"))
    throw emi::InputError(
        "Name a parameter file, as in 'emi tissue.prm'. 'emi --help' lists the options.");

  emi::Simulation::Options options;
  options.resume = command.has("--resume");
  options.overwrite = command.has("--overwrite");
  options.title = std::filesystem::path(command.file).stem();
  options.stop_requested = options.stop_requested_in_setup = emi::stop_signals::have_come;
  const std::vector<std::string> overrides = command.values("--set");
  const emi::Parameters parameters = command.file.empty()
                                         ? emi::Parameters::from_text("", overrides)
                                         : emi::Parameters::from_file(command.file, overrides);
  if (!command.has("--list-parameters"))
    if (const std::optional<emi::Status> status = run_study(command, parameters, options))
      return *status;

  emi::Simulation simulation(parameters, MPI_COMM_WORLD, options);
  if (command.has("--list-parameters"))
    console.say(emi::trim(parameters.print(true)));
  else if (command.has("--validate"))
    simulation.validate();
  else if (command.has("--export-mesh"))
    simulation.export_mesh(command.value("--export-mesh"));
  else if (command.has("--single-cell"))
    simulation.run_single_cell();
  else if (command.has("--homogenise"))
    simulation.homogenise();
  else
    return simulation.run();
  return emi::Status::done;
}

// OpenBLAS starts its threads as it is loaded. Only this table's functions run earlier.
[[gnu::used,
  gnu::section(".preinit_array")]] void (*const block_signals)() = emi::stop_signals::block;
} // namespace

int main(int argc, char **argv)
{
  emi::stop_signals::watch();
  return emi::run_program([&] { return execute(CommandLine({argv + 1, argv + argc})); });
}
