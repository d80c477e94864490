#include "stepping/failures.h"

#include "base/text.h"

namespace emi
{
namespace
{
/// Describes the place of the largest of the ranks' values. Collective.
std::string describe_worst(const TissueEquations &tissue, const std::pair<double, Place> &own)
{
  const std::vector<double> sizes = mpi::all_gather<double>(tissue.communicator(), {own.first});
  const Place place = mpi::all_gather<Place>(
      tissue.communicator(),
      {own.second})[std::max_element(sizes.begin(), sizes.end()) - sizes.begin()];
  return concatenate("at ", format_position(place.position, tissue.dimension()),
                     place.cell == bath ? " in the bath"
                                        : (place.disc ? " in a disc of cell " : " in cell ") +
                                              std::to_string(place.cell));
}
} // namespace

void report_no_convergence(const TissueEquations &tissue, const SolveReport &report,
                           const double time)
{
  throw NumericalError(
      "The solver did not converge in the step to ", format_number(time, 10), " ms. After ",
      report.iterations, " iterations its error is ", format_number(report.relative_error, 3),
      ", and largest ", describe_worst(tissue, tissue.largest(*report.failure)),
      ". Raise 'Solver/Maximum iterations' or 'Solver/Tolerance', or use another method.");
}

void report_blow_up(const TissueEquations &tissue, const std::vector<double> &current,
                    const double time, const bool has_explicit_gaps)
{
  // One bad current spoils every potential, so the currents tell where it began.
  std::pair<double, Place> worst{-1, {}};
  for (std::size_t i = 0; i < tissue.nodes().size(); ++i)
    if (size_of_value(current[i]) > worst.first)
      worst = {size_of_value(current[i]), tissue.nodes()[i]};
  throw NumericalError("The voltage is not finite, or grows without bound, in the step to ",
                       format_number(time, 10), " ms, first ", describe_worst(tissue, worst),
                       ". Shorten 'Time/Step', or weaken the stimulus",
                       has_explicit_gaps ? ", or treat the gap junctions implicitly." : ".");
}
} // namespace emi
