#include "simulation/setup.h"

#include "base/instruction_set.h"
#include "discretization/coupling.h"
#include "output/report/report.h"
#include "parameters/parameter_meanings.h"
#include "parameters/vocabulary.h"
#include "simulation/disc_watch.h"
#include "simulation/drawn_values.h"
#include "simulation/plugins.h"
#include "storage/output_directory.h"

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
  Vocabulary::declare(root);
  load_plugins(root);
  instruction_set();
  return root;
}

/// Whether a run records what is far smaller than v: the potential of the bath, or a clamp's
/// current.
bool records_small_signals(const Parameters &root, const Stimuli &stimuli)
{
  const Parameters output = root.subsection("Output");
  return !ParameterMeanings::peek(output, "Bath probes").empty() ||
         !output.subsection("Electrodes").subsections().empty() ||
         std::any_of(stimuli.items().begin(), stimuli.items().end(),
                     [](const Stimuli::Item &item)
                     { return item.stimulus->kind() == Stimulus::Kind::cell_potential; });
}

std::unique_ptr<Solver> read_solver(const Parameters &root, const Resolution &resolution,
                                    const TimeSettings &time, const Stimuli &stimuli)
{
  // Potentials are some tens of mV, so the solver's error stays a small part of a step's.
  const Parameters section = root.subsection("Solver");
  const bool needs_exact_solves = records_small_signals(root, stimuli);
  // A file that an earlier run has written sets it.
  if (needs_exact_solves && to_number(ParameterMeanings::peek(section, "Slack")).value_or(1) > 1)
    section.warn("Slack", "adds noise to electrodes, bath probes and clamps. Set it to 1");
  if (time.adapts() && !section.is_set("Tolerance") && !needs_exact_solves)
    ParameterMeanings::move_default(section, "Slack",
                                    format_number(std::clamp(1000 * time.tolerance, 1., 100.), 6));
  return Registry<Solver>::select(
      section, "Method", resolution.default_method(),
      "How each step's system is solved. With a reduced resolution, the default is two-level.");
}

void warn_of_flat_tissue(const TissueAnatomy &tissue, const Console &console)
{
  const std::vector<CellOutline> &cells = tissue.cells();
  std::array<std::uint64_t, 2> counts{cells.size(), 0};
  for (const CellOutline &cell : cells)
    counts[1] += cell.first_node == cell.end_node ? 1 : 0;
  mpi::reduce(tissue.communicator(), MPI_SUM, counts.data(), counts.size());
  if (tissue.dimension() == 2 && counts[1] > 0)
    console.warn(
        counts[1], " of the ", counts[0],
        " cells touch no bath, and so have no membrane: in 2D it lies only on a cell's "
        "outline, and these cells are plain conductors. For a layer of cells in a dish, set "
        "'Dimension = 3' with 'Tissue/Geometry = monolayer', or give an image a "
        "'Tissue/Label image/Height'.");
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
      ions(root, membrane),
      gaps(root),
      stimuli(root),
      time(root, gaps, membrane),
      earlier_run(root),
      initial_state(root, !earlier_run.is_given()),
      stop_rule(root),
      solver(read_solver(root, *resolution, time, stimuli)),
      splitting(root, solver->needs_small_subdomains())
{
  if (ions.move && time.has_local_steps)
    root.subsection("Time").refuse("Local steps",
                                   "does not work with 'Ions/Model = electrodiffusion'");
  const Parameters output = root.subsection("Output");
  directory = output.text("Directory", "output",
                          "Where the results go, relative to the working directory.");
  if (directory.empty())
    output.refuse("Directory", "must not be empty");
  outputs = Registry<Output>::create_all(output);
  states.emplace(output, membrane);
  outputs.push_back(disc_watch(membrane, time));
  outputs.push_back(values_drawn_for_junctions(root));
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
  gaps.describe(material, time.end());
  return material;
}

void Setup::write_summary(RunSummary &summary) const
{
  for (const ChangeOfEntry &change : changes)
    summary.data["changes"].push_back(
        {{"time_ms", change.time}, {"entry", change.entry}, {"value", change.value}});
  summary.data["warnings"] = console.warnings_given();
  summary.for_report["isPartOfStudy"] = OutputDirectory::is_part_of_study(directory);
  write_summary_and_report(directory, summary, options.title, parameters.print());
}

void Setup::check_arrays(const std::uint64_t n_cells) const
{
  Vocabulary::of(parameters).check_arrays(n_cells);
}

void Setup::check_regions() const
{
  for (const Membrane::Region &region : membrane.regions())
    if (!mpi::any(comm, region.sites.size() > 0) && !region.condition.is_constant() &&
        !region.path.empty())
      console.warn("The region '", region.path.back(),
                   "' covers no membrane. Check its entry 'Where'.");
}

std::unique_ptr<DiscreteTissue> Setup::discretize()
{
  std::unique_ptr<DiscreteTissue> tissue = resolution->discretize(*this);
  membrane.timed_parameters.prepare(comm, time.end());
  stimuli.prepare(comm, time.end());
  const auto n_cells = mpi::sum<std::uint64_t>(comm, tissue->cells().size());
  check_arrays(n_cells);
  warn_of_flat_tissue(*tissue, console);
  if (const CellValues *table = Vocabulary::of(parameters).table_in_use())
    if (const std::string doubt = table->doubt_about_rows(n_cells); !doubt.empty())
      console.warn(doubt);
  return tissue;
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
