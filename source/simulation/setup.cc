#include "simulation/setup.h"

#include "base/instruction_set.h"
#include "discretization/coupling.h"
#include "output/report/report.h"
#include "simulation/disc_watch.h"
#include "simulation/plugins.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
/// Reads what must come before all else.
const Parameters &prepared(const Parameters &root)
{
  root.dimension();
  root.unused().random_seed();
  load_plugins(root);
  instruction_set();
  return root;
}
} // namespace

Setup::Setup(const Parameters &root, MPI_Comm comm, Simulation::Options run_options)
    : parameters(prepared(root)),
      comm(comm),
      options(std::move(run_options)),
      console(comm, options.messages, options.warnings),
      tissue_builder(root),
      resolution(Resolution::read(root)),
      membrane(root),
      gaps(root),
      stimuli(root),
      time(root, gaps, membrane),
      solver(Registry<Solver>::select(root.subsection("Solver"), "Method",
                                      resolution->default_method(),
                                      "How each step's system is solved. With a reduced "
                                      "resolution, the default is two-level.")),
      splitting(root, solver->needs_small_subdomains())
{
  const Parameters output = root.subsection("Output");
  directory = output.text("Directory", "output",
                          "Where the results go, relative to the working directory.");
  if (directory.empty())
    output.refuse("Directory", "must not be empty");
  outputs = Registry<Output>::create_all(output);
  states.emplace(output, membrane);
  outputs.push_back(disc_watch(membrane, time));
  checkpoint_interval =
      output.real("Checkpoint interval", time.adapts() ? 100 : 10, "ms", Range::at_least(0),
                  "The time between checkpoints; a last one is written at the end. With 0, only a "
                  "signal writes one. With a 'Time/Tolerance', the default is 100.");
  exports_system =
      output.flag("Export system", false,
                  "Whether K and the first right-hand side are written as Matrix Market files.");
  prints_timings = output.flag("Print timings", false,
                               "Whether a run ends with a table of where its time went.");
}

void Setup::print_warnings() const
{
  for (const Membrane::Region &region : membrane.regions())
    for (const std::string &note : region.model->notes)
      console.say(note);
  for (const std::string &warning : parameters.check())
    console.warn(warning);
}

Material Setup::material() const
{
  Material material;
  material.membrane_capacitance = membrane.capacitance();
  tissue_builder.describe(material);
  gaps.describe(material);
  return material;
}

void Setup::write_summary(RunSummary &summary) const
{
  summary.data["warnings"] = console.warnings_given();
  summary.for_report["isPartOfStudy"] = options.is_part_of_study;
  write_summary_and_report(directory, summary, options.title, parameters.print());
}

void Setup::check_regions() const
{
  for (const Membrane::Region &region : membrane.regions())
    if (!mpi::any(comm, region.sites.size() > 0) && !region.condition.is_constant() &&
        !region.path.empty())
      console.warn("The region '", region.path.back(),
                   "' covers no membrane. Check its entry 'Where'.");
}

std::unique_ptr<Tissue> Setup::build_tissue()
{
  std::unique_ptr<Tissue> tissue = tissue_builder.build(comm, material(), splitting, console);
  tissue_builder.add_regions(membrane);
  const MembraneNodes &nodes = coupling_of(*tissue).membrane;
  mpi::collectively(comm, [&] { membrane.attach(nodes.places, nodes.areas); });
  check_regions();
  return tissue;
}
} // namespace emi
