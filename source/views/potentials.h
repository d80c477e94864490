#pragma once

#include "resolution/tissue_sampling.h"
#include "stepping/time_stepper.h"
#include "stepping/within_step.h"

namespace emi
{
/**
 * Turns a solver's vector into potentials.
 *
 * That vector may lack the unknowns inside the subdomains. And in each body of tissue without a
 * ground it is off by a constant, the reference, which is chosen so that the bath has mean zero.
 */
class Potentials
{
public:
  Potentials(const TissueSampling &tissue, const UnassembledSystem &system,
             const TimeStepper &stepper);

  /// The members below read @p solution from now on. Call it again when the values have changed.
  void show(const Vector &solution, bool is_of_step_with_windows);

  /// Until the next show(), value_at(), references() and the readers see the end of a tick of a
  /// @p step with windows. The ticks must come in their order, from 1 on.
  void show_tick(const WithinStep &step, unsigned ticks);

  const Vector &solution() const { return *u; }

  double value_at(const unsigned position) const
  {
    return within ? within->potential(position, n_ticks) : solution()[position];
  }

  /// One for each body. Collective.
  const std::vector<double> &references() const;

  /// The bodies that some of this rank's unknowns belong to.
  std::vector<unsigned> bodies_of(const std::vector<GlobalIndex> &indices) const;

  /// At all unknowns of this rank's @p subdomains. Collective.
  const std::vector<std::vector<double>> &in(const std::vector<Subdomain> &subdomains) const;

  /// What gives this rank's summand of a @p difference between unknowns on contacts.
  std::function<double()> reader_of_voltage(const Combination &difference) const;

  /// The same for a weighted @p mean of any unknowns of one body. Collective, as the result is.
  std::function<double()> reader_of_potential(const Combination &mean) const;

  /// The same for a sum of which each rank has some @p terms. It must be zero for a constant u.
  std::function<double()> reader_of_sum(const Combination &terms) const;

private:
  /// A linear function of the solver's vector, by this rank's nonzero factors.
  struct Term
  {
    unsigned position;
    unsigned body;
    double factor;
  };

  /// A sum of terms. In a tick, only those in windows are added anew.
  struct Sum
  {
    std::vector<Term> terms;

    /// With positions in the system, for Interiors::response(). Only if there may be one.
    std::vector<Term> at_eliminated{};

    // For one step with windows.
    mutable std::uint64_t step = 0;
    mutable std::array<double, 2> at_ends{};
    mutable std::vector<Term> in_windows{}; ///< With slots for their positions.
  };

  /// Bodies with a ground come last, as one.
  unsigned body_at(unsigned system_position) const;
  Sum condense(Vector &whole) const;
  /// One for each body that has a part of the bath on this rank.
  std::vector<Sum> bath_means() const;

  /// The terms of @p sum whose unknowns this rank owns in @p layout.
  static std::vector<Term> owned_terms(const Combination &sum, const IndexLayout &layout);
  double value_of(const Sum &sum) const;
  const std::vector<Sum> &means_of_bodies() const;

  /// What stands for a @p potential less the reference of its @p body in a step with windows.
  Sum by_voltages(const Sum &potential, unsigned body) const;

  const TissueSampling &tissue;
  const UnassembledSystem &system;
  const TimeStepper &stepper;
  const Solver &solver;
  const Vector *u = nullptr;
  bool has_windows = false;
  std::optional<WithinStep> within; ///< While a tick is shown.
  unsigned n_ticks = 0;
  std::uint64_t n_steps_with_windows = 0;

  // Computed when they are first needed.
  mutable std::vector<std::vector<unsigned>> positions_of; ///< Each subdomain's, in the system.
  mutable std::optional<std::vector<Sum>> means;
  mutable std::vector<double> of_bodies;
  mutable std::vector<std::vector<double>> values;
  mutable bool has_references = false;
  mutable bool has_values = false;
};
} // namespace emi
