#include <emi/simulation/simulation.h>

#include "output/fields/mesh_export.h"
#include "simulation/tissue_run.h"

#include <utility>

namespace emi
{
struct Simulation::Parts : Setup
{
  using Setup::Setup;

  /// A second use would find the geometry and the membrane's states used up.
  void use()
  {
    if (std::exchange(is_used, true))
      throw Error(Status::other, "A Simulation serves one run. Construct another for the next.");
    print_warnings();
  }

  TissueRun &open_run(const char *call) const
  {
    if (!run)
      throw Error(
          Status::other,
          concatenate(
              "Simulation::", call,
              "() needs an open run: start() must have succeeded, and neither finish() nor an "
              "error may have ended it."));
    return *run;
  }

  /// An error ends the run, and frees its memory and its directory.
  Status advance(const std::uint64_t tick)
  {
    std::unique_ptr<TissueRun> open = std::move(run);
    const Status status = open->advance_to(tick);
    run = std::move(open);
    return status;
  }

  bool is_used = false;
  std::unique_ptr<TissueRun> run;
};

Simulation::Simulation(const Parameters &parameters, MPI_Comm communicator, Options options)
{
  mpi::collectively(communicator,
                    [&]
                    {
                      parts = std::make_unique<Parts>(parameters, communicator, std::move(options));
                      const SingleCellSettings declared(parameters, false);
                      parameters.check();
                    });
}

Simulation::Simulation(const Parameters &parameters, MPI_Comm communicator)
    : Simulation(parameters, communicator, {})
{
}

Simulation::~Simulation() = default;

void Simulation::add_output(std::unique_ptr<Output> output)
{
  if (parts->is_used)
    throw Error(Status::other, "Simulation::add_output() must come before the run starts.");
  parts->outputs.push_back(std::move(output));
}

Status Simulation::run()
{
  if (start() == Status::interrupted)
    return Status::interrupted;
  parts->advance(parts->time.n_ticks);
  return finish();
}

Status Simulation::start()
{
  parts->use();
  auto run = std::make_unique<TissueRun>(*parts);
  if (!run->start())
    return Status::interrupted;
  parts->run = std::move(run);
  return Status::done;
}

Status Simulation::advance_to(const double time)
{
  return parts->advance(parts->open_run(__func__).tick_at(time));
}

const RunView &Simulation::view() const
{
  return parts->open_run(__func__).view();
}

Status Simulation::finish()
{
  parts->open_run(__func__);
  return std::exchange(parts->run, nullptr)->finish();
}

void Simulation::validate()
{
  parts->use();
  validate_tissue(*parts);
}

void Simulation::export_mesh(const std::string &path)
{
  const MeshExport file(path, parts->options.overwrite);
  parts->use();
  file.write(*parts->build_tissue(), parts->console);
}

void Simulation::run_single_cell()
{
  const SingleCellSettings settings(parts->parameters, true);
  parts->use();
  mpi::on_first_rank(parts->comm, [&] { emi::run_single_cell(*parts, settings); });
}

void Simulation::homogenise()
{
  parts->use();
  homogenise_tissue(*parts);
}

std::unique_ptr<Tissue> Simulation::build_tissue()
{
  parts->use();
  parts->gaps.refuse_time("Simulation::build_tissue()");
  return parts->build_tissue();
}
} // namespace emi
