#pragma once

#include <emi/output/output.h>

namespace emi
{
/// Counts the activations to which the junctions' capacitance has brought more charge than their
/// resistance. Such a wave does not slow down as the junctions close, which misleads a study of
/// that.
class CapacitivePushes
{
public:
  void add(std::int64_t cell, double time);

  /// Collective, as is the next.
  void serialize(MPI_Comm comm, Archive &archive);

  /// A warning, or nothing.
  std::string finding(MPI_Comm comm) const;

private:
  /// The count, and the time and the cell of the first.
  std::vector<double> of_all_ranks(MPI_Comm comm) const;

  double count = 0;
  std::pair<double, double> first{Box::far, 0};
};
} // namespace emi
