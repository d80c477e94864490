#include <emi/simulation/simulation.h>

#include "output/fields/mesh_export.h"
#include "simulation/run_parts.h"

#include <utility>

namespace emi
{
std::unique_ptr<Simulation::Parts> Simulation::Parts::read(const Parameters &parameters,
                                                           MPI_Comm comm, const Options &options)
{
  std::unique_ptr<Parts> parts;
  mpi::collectively(comm,
                    [&]
                    {
                      parts = std::make_unique<Parts>(parameters, comm, options);
                      const SingleCellSettings declared(parameters, false);
                      parameters.check();
                    });
  parts->first_added_output = parts->outputs.size();
  return parts;
}

void Simulation::Parts::use()
{
  if (std::exchange(is_used, true))
    throw Error(Status::other, "A Simulation serves one run. Construct another for the next.");
  print_warnings();
}

Status Simulation::Parts::start()
{
  auto started = std::make_unique<TissueRun>(*this);
  if (!started->start())
    return Status::interrupted;
  run = std::move(started);
  return Status::done;
}

TissueRun &Simulation::Parts::open_run(const char *call) const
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

TissueRun &Simulation::Parts::settled_run(const char *call)
{
  open_run(call);
  risk([](TissueRun &open) { return open.settle(); });
  return *run;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the released signature.
Simulation::Simulation(const Parameters &parameters, MPI_Comm communicator, Options options)
    : parts(Parts::read(parameters, communicator, options))
{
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
  ++parts->n_added_outputs;
}

Status Simulation::run()
{
  if (start() == Status::interrupted)
    return Status::interrupted;
  parts->risk([&](TissueRun &open) { return open.advance_to(parts->time.n_ticks, true); });
  return finish();
}

Status Simulation::start()
{
  parts->use();
  return parts->start();
}

Status Simulation::advance_to(const double time)
{
  const std::uint64_t tick = parts->open_run(__func__).tick_at(time);
  return parts->risk([&](TissueRun &open) { return open.advance_to(tick, true); });
}

Status Simulation::look_at(const double time)
{
  const std::uint64_t tick = parts->open_run(__func__).tick_at(time);
  return parts->risk([&](TissueRun &open) { return open.advance_to(tick, false); });
}

const RunView &Simulation::view() const
{
  return parts->open_run(__func__).view();
}

double Simulation::measure(const std::string &name) const
{
  return parts->open_run(__func__).measure(name);
}

bool Simulation::has_ended() const
{
  return parts->open_run(__func__).has_ended();
}

const Parameters &Simulation::parameters() const
{
  return parts->parameters;
}

Status Simulation::finish()
{
  parts->settled_run(__func__);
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
