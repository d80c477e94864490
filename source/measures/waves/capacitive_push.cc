#include "measures/waves/capacitive_push.h"

#include "base/mpi.h"
#include "base/text.h"

namespace emi
{
void CapacitivePushes::add(const std::int64_t cell, const double time)
{
  ++count;
  first = std::min(first, {time, static_cast<double>(cell)});
}

std::vector<double> CapacitivePushes::of_all_ranks(MPI_Comm comm) const
{
  const double time = mpi::min(comm, first.first);
  return {mpi::sum(comm, count), time,
          mpi::min(comm, first.first == time ? first.second : Box::far)};
}

void CapacitivePushes::serialize(MPI_Comm comm, Archive &archive)
{
  std::vector<double> values = of_all_ranks(comm);
  archive.global("capacitive_pushes", values);
  count = mpi::rank(comm) == 0 ? values.at(0) : 0;
  first = {values.at(1), values.at(2)};
}

std::string CapacitivePushes::finding(MPI_Comm comm) const
{
  const std::vector<double> values = of_all_ranks(comm);
  if (values[0] == 0)
    return "";
  return concatenate("The junctions' capacitance, and not their resistance, carries the wave: in ",
                     std::llround(values[0]), values[0] == 1 ? " activation" : " activations",
                     " it brought the cell more charge, first in cell ", std::llround(values[2]),
                     " at ", format_number(values[1], 4),
                     " ms. To study the resistance alone, set 'Gap junctions/Capacitance = 0'.");
}
} // namespace emi
