#include "base/file.h"
#include "base/machine.h"
#include "homogenisation/conductivity.h"
#include "measures/measure.h"
#include "output/report/run_summary.h"
#include "simulation/setup.h"
#include "storage/output_directory.h"

#include <emi/base/version.h>

namespace emi
{
namespace
{
/// Sets its members in the summary, and prints its diagonal.
void add_tensor(const Conductivity &tensor, const std::string &name, const unsigned dimension,
                Summary &summary, const Console &console)
{
  std::vector<std::string> diagonal;
  for (unsigned a = 0; a < dimension; ++a)
  {
    diagonal.push_back(std::isnan(tensor[a][a]) ? "unknown" : format_number(tensor[a][a], 4));
    for (unsigned b = 0; b < dimension; ++b)
      Measure(tensor[a][b],
              concatenate("the tissue has fewer than three cells, or too few nodes, along ",
                          "xyz"[std::isnan(tensor[a][a]) ? a : b]))
          .write(summary, {"conductivity_ms_per_cm", name, {"xyz"[a], "xyz"[b]}});
  }
  console.say("The ", name, " conductivity along the axes: ", join(diagonal, ", "), " mS/cm");
}
} // namespace

void homogenise_tissue(Setup &setup)
{
  const Stopwatch clock;
  setup.gaps.refuse_time("--homogenise");
  std::optional<OutputDirectory> directory;
  mpi::on_first_rank(setup.comm,
                     [&] { directory.emplace(setup.directory, setup.options.overwrite); });
  const std::unique_ptr<DiscreteTissue> tissue = setup.discretize();
  const TissueMeasures measures = tissue->measures();
  const double volume = measures.cell_volume / measures.cell_fraction;
  const double surface_to_volume = measures.membrane_area / volume / cm_per_um;

  RunSummary summary;
  summary.data = {{"version", EMI_VERSION},
                  {"status", "finished"},
                  {"ranks", mpi::size(setup.comm)},
                  {"dimension", tissue->dimension()},
                  {"resolution", setup.resolution->name()},
                  {"cells", mpi::sum<std::uint64_t>(setup.comm, tissue->cells().size())},
                  {"cell_volume_fraction", measures.cell_fraction},
                  {"membrane_per_volume_per_cm", surface_to_volume}};
  for (const bool of_cells : {true, false})
    add_tensor(effective_conductivity(*tissue, of_cells, volume),
               of_cells ? "intracellular" : "extracellular", tissue->dimension(), summary,
               setup.console);
  summary.set({"seconds", "total"}, clock.seconds());
  mpi::on_first_rank(setup.comm,
                     [&]
                     {
                       directory->begin(true);
                       replace_file(setup.directory + "/parameters.prm", setup.parameters.print());
                       setup.write_summary(summary);
                     });
  setup.console.say("The membrane per volume: ", format_number(surface_to_volume, 4), " /cm");
  setup.console.say("The whole tensors are in '", setup.directory, "/summary.json'.");
}
} // namespace emi
