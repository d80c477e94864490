#include "base/machine.h"
#include "simulation/tissue_model.h"

#include <iomanip>

namespace emi
{
void validate_tissue(Setup &setup)
{
  TissueModel model;
  const std::unique_ptr<DiscreteTissue> &tissue = model.tissue = setup.discretize();
  model.build_system(setup);
  const Console &console = setup.console;
  for (const auto &[heading, text] : setup.tissue_builder.outline().facts)
    console.say(std::left, std::setw(15), heading + ":", " ", text);
  tissue->describe(console);
  console.say("Unknowns:       ", tissue->n_dofs());
  console.say("Steps:          ", setup.time.adapts() ? "at most " : "", setup.time.n_ticks);
  const double needed =
      setup.resolution->estimate_memory(setup, *model.system->matrix) +
      mpi::sum(setup.comm, model.ions != nullptr ? model.ions->expected_memory() : 0);
  const double available = total_memory(setup.comm);
  constexpr double mebibyte = 1 << 20;
  console.say("Memory:         about ", 10 * std::lround(needed / mebibyte / 10),
              " MiB with the method ", setup.resolution->default_method(), ", of ",
              std::lround(available / mebibyte), " MiB");
  if (needed > available)
    console.warn("The run is likely to need more memory than there is.");
  console.say("The parameters and the mesh are valid.");
}
} // namespace emi
