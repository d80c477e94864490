#pragma once

#include <emi/membrane/ionic_model.h>

namespace emi
{
/**
 * Takes the sites of one ionic model through a long step, each on its own:
 *
 *     dv/dt = drive − factor · I(v, w),    dw/dt = R(v, w).
 *
 * A sub-step is the model's first-order step, taken once whole and once in two halves. The
 * difference estimates the error, and extrapolates the result to second order. So any model will
 * do. A sub-step in which the equations switch is halved, down to an eighth of a tick.
 *
 * Each site has sub-steps of its own, of tick · 2^level. The sites that are at one level are
 * gathered and advanced together, and none depends on the others.
 */
class Substeps
{
public:
  struct Settings
  {
    /**
     * For a run with that tolerance in mV. The errors of the sub-steps add up over a whole beat, so
     * they get a tenth of it. At 0.1 mV, a state may then be off by 0.5% before extrapolation, and
     * APD90 ends within about 0.2%.
     */
    static Settings for_run(const double tick, const double tolerance)
    {
      return {tick, 0.1 * tolerance, 0.05 * tolerance};
    }

    double tick;               ///< In ms. A sub-step of this length is kept whatever its error.
    double tolerance;          ///< For the error of v in the first-order sub-step, in mV.
    double relative_tolerance; ///< For that of each state.
  };

  /// Arrays with a value for each site.
  struct Problem
  {
    std::size_t size;
    double *voltage;
    double *const *states;
    double *levels; ///< Those to start with, and then those for the next step.
    const double *const *parameters;
    const double *drive; ///< In mV/ms.
    const double *factor;
    bool stops_clock = false; ///< Whether the model's time stays at zero.
  };

  /// @p n_ticks is a power of two. The ascending sites that are @p left_out stay as they are.
  void advance(IonicModel &model, const Problem &problem, std::uint64_t n_ticks,
               const Settings &settings, const std::vector<unsigned> &left_out = {});

private:
  /// Copies of some sites' values, with one array for each variable.
  struct Copies
  {
    void gather(const double *const *arrays, std::size_t n_arrays,
                const std::vector<unsigned> &sites);

    std::vector<double> values;
    std::vector<double *> rows;
  };

  /// Takes a sub-step at each of @p sites, and keeps it where it is good enough.
  void attempt(IonicModel &model, const Problem &problem, const std::vector<unsigned> &sites,
               unsigned level, const Settings &settings);

  /// Sets #errors, as multiples of the tolerances.
  void estimate_errors(const Settings &settings);

  /// One first-order step of @p copies, whose last row is v.
  void take_step(IonicModel &model, Copies &copies, double length);

  std::vector<double *> variables; ///< The states, and then v.
  std::vector<std::uint64_t> units_done;
  std::vector<std::vector<unsigned>> sites_at_level;
  Copies whole;
  Copies halves;
  Copies parameters;
  Copies forcing; ///< The drive and the factor.
  std::vector<double> negligible_sizes;
  std::vector<double> current;
  std::vector<double> errors;
  std::vector<unsigned> kept;
  std::optional<std::size_t> stopped_clock;
  bool has_branches = false;
  std::vector<double> branches;     ///< Of each site, from IonicModel::mark_branches().
  std::vector<double> end_branches; ///< Of the gathered sites, after their sub-steps.
};
} // namespace emi
