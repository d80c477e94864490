#pragma once

#include "base/nearest.h"
#include "resolution/tissue_sampling.h"

namespace emi
{
/**
 * The probe at the node that wins in @p nearest. @p terms_of is called with the winning item, on
 * its rank. Collective.
 */
template <typename TermsOf>
TissueSampling::Probe decide_probe(MPI_Comm comm, Nearest &nearest, const double largest_face,
                                   const TermsOf &terms_of)
{
  const std::optional<std::size_t> item = nearest.decide(comm);
  const Combination terms = item ? terms_of(*item) : Combination();
  return {nearest.position(),
          {mpi::all_gather(comm, terms.indices), mpi::all_gather(comm, terms.weights)},
          mpi::max(comm, largest_face)};
}
} // namespace emi
