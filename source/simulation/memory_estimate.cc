#include "simulation/memory_estimate.h"

#include "base/machine.h"
#include "bddc/coarse/coarse_choice.h"
#include "bddc/tailored/prototypes.h"
#include "parameters/parameter_meanings.h"

#include <algorithm>
#include <cmath>

namespace emi
{
namespace
{
/// What the memory of this rank's solver grows with.
struct Sizes
{
  explicit Sizes(const UnassembledSystem &system)
      : unknowns(system.layout().size()), parts(static_cast<double>(system.parts().size()))
  {
    std::map<const SparseMatrix *, std::vector<double>> diagonals;
    for (const UnassembledSystem::Part &part : system.parts())
      if (std::vector<double> &diagonal = diagonals[part.matrix.get()]; diagonal.empty())
        diagonal = part.matrix->diagonal();

    std::vector<char> retained;
    bddc::retain_dominant_interiors(system, retained);
    const std::vector<unsigned> prototypes =
        bddc::find_prototypes(bddc::Interface(system, retained));
    for (unsigned p = 0; p < prototypes.size(); ++p)
      if (const UnassembledSystem::Part &part = system.parts()[p]; prototypes[p] == p)
      {
        const auto n = static_cast<double>(part.matrix->values.size());
        const bool is_retained = std::all_of(part.positions.begin(), part.positions.end(),
                                             [&](const unsigned i) { return retained[i] != 0; });
        // The fill of a factor grows faster than its matrix. That of an interior is in double
        // precision.
        factors += n * (is_retained ? 15 : 17 + 0.3 * std::cbrt(n));
        entries += n;
      }

    std::vector<double> largest(system.layout().size(), 0.);
    std::vector<unsigned> n_holders(largest.size(), 0);
    for (const UnassembledSystem::Part &part : system.parts())
    {
      const std::vector<double> &diagonal = diagonals[part.matrix.get()];
      for (std::size_t i = 0; i < diagonal.size(); ++i)
      {
        largest[part.positions[i]] = std::max(largest[part.positions[i]], diagonal[i]);
        on_interface += ++n_holders[part.positions[i]] == 2 ? 1 : 0;
      }
    }
    for (const UnassembledSystem::Part &part : system.parts())
    {
      const std::vector<double> &diagonal = diagonals[part.matrix.get()];
      for (std::size_t i = 0; i < diagonal.size(); ++i)
        strong_copies += diagonal[i] > 0.1 * largest[part.positions[i]] ? 1 : 0;
    }
    strong_copies -= unknowns;
  }

  double unknowns;
  double parts;
  double factors = 0; ///< The bytes of the distinct ones.
  double entries = 0; ///< Of the matrices that have those.
  double on_interface = 0;
  double strong_copies = 0; ///< Those that are likely to get weights and constraints.
};

bool writes_fields(const Parameters &parameters)
{
  const std::vector<ParameterMeanings::Value> values = ParameterMeanings::of(parameters);
  return std::any_of(values.begin(), values.end(),
                     [](const ParameterMeanings::Value &value)
                     { return value.name == "Output/Field interval" && value.meaning != "0"; });
}

/// Steps that adapt add the masses, some vectors, and a coarse factor for every two lengths.
double for_long_steps(const Setup &setup, const Sizes &sizes)
{
  const unsigned dimension = setup.parameters.dimension();
  const double n_coarse =
      mpi::sum(setup.comm, dimension == 2 ? 4 * sizes.parts + 0.07 * sizes.strong_copies
                                          : std::max(8 * sizes.parts, 0.035 * sizes.on_interface));
  const double n_factors = std::floor(std::log2(setup.time.longest_ticks) / 2) + 1;
  return n_factors * (dimension == 2 ? 1 : 3) * bddc::coarse_factor_bytes(n_coarse, dimension) +
         mpi::sum(setup.comm, 12 * sizes.entries);
}

double count_states(const Setup &setup)
{
  double n_states = 0;
  for (const Membrane::Region &region : setup.membrane.regions())
    n_states += static_cast<double>(region.sites.size() * region.states.size());
  return n_states;
}
} // namespace

// The assembled matrices and their coarse levels, the vectors, and the ionic states.
double memory_of_reduced_run(const Setup &setup, const UnassembledSystem &system)
{
  const double n_states = count_states(setup);
  double n_entries = 0;
  for (const UnassembledSystem::Part &part : system.parts())
    n_entries += static_cast<double>(part.matrix->values.size());
  const double n_unknowns = system.layout().size();
  const double bytes = (setup.time.adapts() ? 16 : 10) * n_entries + 200 * n_unknowns +
                       12 * n_states +
                       (setup.checkpoint_interval > 0 ? 100 * n_unknowns + 25 * n_states : 0);
  return mpi::sum(setup.comm, peak_memory() + bytes);
}

// The constants are a fit to some 30 tissues in 2D and 3D, lattices and meshes, of up to 2 GiB.
double memory_of_full_run(const Setup &setup, const UnassembledSystem &system)
{
  const double so_far = peak_memory();
  const double n_states = count_states(setup);
  const Sizes sizes(system);
  // What the solver's set-up frees is there for the outputs, so the largest peak counts.
  double bytes = 147 * sizes.unknowns + 606 * sizes.strong_copies + 15 * n_states;
  if (writes_fields(setup.parameters))
    bytes = std::max(bytes, 164 * sizes.unknowns + 131 * sizes.on_interface +
                                450 * sizes.strong_copies + 9 * n_states);
  if (setup.checkpoint_interval > 0)
    bytes = std::max(bytes, 147 * sizes.unknowns + 384 * sizes.on_interface +
                                264 * sizes.strong_copies + 21 * n_states);
  return mpi::sum(setup.comm, so_far + sizes.factors + bytes) +
         (setup.time.adapts() ? for_long_steps(setup, sizes) : 0);
}
} // namespace emi
