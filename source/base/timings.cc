#include "base/timings.h"

#include "base/mpi.h"

#include <iomanip>

namespace emi
{
std::string Timings::table(MPI_Comm comm) const
{
  constexpr std::array<const char *, n_tasks> names{"Set-up: meshes and contacts",
                                                    "Set-up: matrices",
                                                    "Set-up: solver",
                                                    "Ionic models",
                                                    "Right-hand sides",
                                                    "Solves",
                                                    "Voltages and their errors",
                                                    "Windows: planning",
                                                    "Windows: ticks",
                                                    "Ions",
                                                    "Outputs",
                                                    "Checkpoints"};
  const std::string rule = "+-----------------------------+-----------+------------+--------------+"
                           "------------+\n";
  const auto mean = [&](const double seconds) { return mpi::sum(comm, seconds) / mpi::size(comm); };
  // One reading, or the waits for the other ranks below would count in the total and in no row.
  const double elapsed = total();
  const double whole = mean(elapsed);
  const auto row = [&](const char *name, const std::uint64_t calls, const double seconds)
  {
    const double typical = mean(seconds);
    return concatenate("| ", std::left, std::setw(27), name, " | ", std::right, std::setw(9), calls,
                       " | ", std::fixed, std::setprecision(3), std::setw(8), typical, " s | ",
                       std::setw(10), mpi::max(comm, seconds), " s | ", std::setprecision(1),
                       std::setw(9), 100 * typical / whole, "% |\n");
  };

  std::string text =
      rule +
      "| Section                     | no. calls |  wall time | slowest rank | % of total |\n" +
      rule;
  double rest = elapsed;
  for (unsigned task = 0; task < n_tasks; ++task)
  {
    if (n_calls[task] > 0 || (task != windows && task != ticks_in_windows && task != ions))
      text += row(names[task], n_calls[task], spent[task]);
    rest -= spent[task];
  }
  text += row("All else", 1, rest);
  return text + rule + row("Total", 1, elapsed) + rule.substr(0, rule.size() - 1);
}
} // namespace emi
