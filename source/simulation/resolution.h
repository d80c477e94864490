#pragma once

#include "resolution/discrete_tissue.h"
#include "simulation/tissue_builder.h"

#include <emi/output/output.h>

namespace emi
{
struct Setup;
class TissueView;
class UnassembledSystem;

/// All that a run does differently by `Tissue/Resolution`.
class Resolution
{
public:
  static std::unique_ptr<Resolution> read(const Parameters &root);

  virtual ~Resolution() = default;

  virtual std::string name() const = 0;

  /// The `Solver/Method` that suits it.
  virtual std::string default_method() const = 0;

  /// The tissue for a run, with the membrane and the stimuli attached to it. Collective.
  virtual std::unique_ptr<DiscreteTissue> discretize(Setup &setup) const = 0;

  /// Only reads and checks the geometry. Collective.
  virtual TissueBuilder::Survey survey(TissueBuilder &builder, MPI_Comm comm) const = 0;

  /// The peak memory of a run in bytes on all ranks, once @p system is built. Collective.
  virtual double estimate_memory(const Setup &setup, const UnassembledSystem &system) const = 0;

  /// An output that warns if the membrane is resolved too coarsely. Null if it cannot be.
  virtual std::unique_ptr<Output> watch(const Membrane &membrane, const TissueView &view) const = 0;

  /// Tells the user of settings that would make the run much faster.
  virtual void suggest_speed(const Setup & /*setup*/) const {}
};
} // namespace emi
