#pragma once

#include "simulation/setup.h"
#include "views/tissue_view.h"

namespace emi
{
/// The parts of a run that are built from its Setup. Each refers to those before it.
struct TissueModel
{
  /**
   * Builds them stage by stage, and says how large the tissue is. Returns false, with the work
   * unfinished, if @p must_stop says so between two stages. Collective.
   */
  bool build(Setup &setup, bool is_resumed, const std::function<bool()> &must_stop);

  /// One of those stages. The tissue must be there.
  void build_system(Setup &setup);

  Timings timings;
  std::unique_ptr<DiscreteTissue> tissue;
  std::optional<LinearSystem> system;
  const Electrodiffusion *ions = nullptr; ///< One of its terms, if they move.
  std::unique_ptr<Solver> solver;
  std::optional<TimeStepper> stepper;
  std::optional<TissueView> view;

  // On all ranks together.
  std::uint64_t n_cells = 0;
  std::uint64_t n_subdomains = 0;
  std::uint64_t n_ionic_sites = 0;

  double setup_seconds = 0;

private:
  void find_first_state(Setup &setup);
};
} // namespace emi
