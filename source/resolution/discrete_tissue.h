#pragma once

#include "base/console.h"
#include "discretization/tissue_measures.h"
#include "resolution/tissue_equations.h"
#include "resolution/tissue_keys.h"
#include "resolution/tissue_sampling.h"

namespace emi
{
/**
 * A tissue with its unknowns. The time loop, the views and the checkpoints each see one base class.
 *
 * A FullTissue has the unknowns of the meshes. A ReducedTissue has a few for each cell, and its
 * membrane nodes are whole patches.
 */
class DiscreteTissue : public TissueEquations, public TissueSampling, public TissueKeys
{
public:
  /// This rank's.
  virtual std::uint64_t n_subdomains() const = 0;

  /// Collective.
  virtual TissueMeasures measures() const = 0;

  /// Prints what `--validate` says of the meshes and the contacts. Collective.
  virtual void describe(const Console &console) const = 0;

  void integrate_sources(const std::vector<Kernel> &kernels,
                         const std::function<void(const Combination &)> &take) const final;
};
} // namespace emi
