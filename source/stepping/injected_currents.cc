#include "stepping/injected_currents.h"

#include "base/indices.h"
#include "base/text.h"

namespace emi
{
InjectedCurrents::InjectedCurrents(std::vector<Load> currents, const UnassembledSystem &system,
                                   const TimeSettings &time)
    : loads(std::move(currents))
{
  const NullSpace &bodies = system.null_space();
  const std::size_t n = bodies.dimension();
  // For each load and body: the sum of the values, and that of their sizes.
  std::vector<double> totals(2 * n * loads.size(), 0.);
  for (std::size_t l = 0; l < loads.size(); ++l)
  {
    const std::vector<unsigned> sets =
        pick(bodies.sets(), system.layout().positions(loads[l].indices));
    for (std::size_t k = 0; k < sets.size(); ++k)
      if (sets[k] != no_index)
      {
        totals[2 * (l * n + sets[k])] += loads[l].values[k];
        totals[2 * (l * n + sets[k]) + 1] += std::abs(loads[l].values[k]);
      }
  }
  mpi::reduce(system.communicator(), MPI_SUM, totals.data(), totals.size());

  for (std::uint64_t step = 0; step < time.n_ticks && !totals.empty(); ++step)
    for (std::size_t body = 0; body < n; ++body)
    {
      double net = 0;
      double size = 0;
      std::vector<std::string> names;
      for (std::size_t l = 0; l < loads.size(); ++l)
      {
        const double level = time.level(*loads[l].item->stimulus, step);
        net += level * totals[2 * (l * n + body)];
        size += std::abs(level) * totals[2 * (l * n + body) + 1];
        if (level * totals[2 * (l * n + body)] != 0)
          names.push_back("'" + loads[l].item->name + "'");
      }
      if (std::abs(net) > 1e-10 * size)
        throw InputError(
            "At ", format_number(time.time_at(step), 10), " ms the currents of ",
            join(names, " and "), " do not balance: ", format_number(100 * std::abs(net) / size, 3),
            "% of them have no way out of the insulated tissue. Add a stimulus of the type "
            "'ground', or a 'bath current' of the opposite sign",
            n > 1 ? ", in each separate piece of tissue." : ".");
    }
}
} // namespace emi
