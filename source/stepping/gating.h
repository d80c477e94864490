#pragma once

#include "resolution/tissue_equations.h"
#include "stepping/step_term.h"
#include "stepping/time_settings.h"

#include <emi/membrane/junction_model.h>

namespace emi
{
/**
 * The share g of each face's conductance that is open: by the states of a junction model, and by
 * a resistance or a closing that varies in time.
 *
 * K holds G with g = 1. What is closed is a deficit of that matrix, so the solvers iterate on the
 * true one, and nothing lags or is factorised again. The solve gets the g that the voltage at the
 * step's start would lead to. The states then take the step with the mean of the voltages at its
 * two ends, which is of second order.
 */
class Gating final : public StepTerm
{
public:
  Gating(const TissueEquations &tissue, JunctionModel &model, const TimeSettings &time)
      : tissue(tissue), model(model), time(time)
  {
  }

  void attach(const IndexLayout &layout, const ContactTerms &contacts) override;
  std::uint64_t begin_step(TimeLevels &levels, std::uint64_t now, std::uint64_t most) override;
  bool jumps(const TimeLevels &levels) const override;
  void begin_attempt(const TimeLevels &levels, bool starts_at_kink) override;
  void add_sources(Vector &summand, const StageEquation &stage) const override;
  bool has_deficit() const override { return true; }
  void add_deficit(Vector &summand, const Vector &x, double shortest) const override;
  void accept(TimeLevels &levels) override;
  void serialize(StateArchive &archive) override;
  bool may_change(const double from, const double to) const override
  {
    return timed.may_change(from, to);
  }

  /// `gap_current` in µA/cm² and the states, on each face, that @p share of the last step ago.
  std::vector<std::pair<std::string, std::vector<double>>> fields(const Vector &u,
                                                                  double share) const;

  /// 1 − g on each face, as the last solve had it.
  const std::vector<double> &closed_shares() const { return closed; }

  const std::vector<Place> &places() const { return junctions->places; }

  /// @name For faces that take the ticks of a window
  /// @{

  using Arrays = std::vector<std::vector<double>>;

  JunctionModel &junction_model() const { return model; }

  /// At some faces: the share of their largest conductance that the time leaves them, and then the
  /// states and the parameters of the model.
  Arrays values_at(const std::vector<unsigned> &faces) const;

  /// What the ticks have made of some faces.
  struct Ticked
  {
    std::vector<unsigned> faces;
    Arrays states;                                    ///< At the end of the step.
    std::vector<double> closed;                       ///< The mean of 1 − g.
    std::vector<std::pair<unsigned, double>> sources; ///< Positions, each with a current into it.
  };

  /// They replace what the present attempt has for those faces.
  void take(Ticked results);

  /// @}

private:
  /// The present 1/R_g of a face, as a share of that which K has.
  double share_in_time(std::size_t face) const;

  /// Valid until the next call.
  MembranePatch patch(const std::vector<double> &at_voltage, Arrays &with_states) const;
  std::string name_of(std::size_t state) const;

  /// Writes g on each face, with the model's part from @p faces.
  void find_open_shares(const MembranePatch &faces, std::vector<double> &shares) const;

  const TissueEquations &tissue;
  JunctionModel &model;
  const TimeSettings &time;
  std::unique_ptr<JunctionTerms> junctions;
  Arrays parameters;
  Arrays states;
  Arrays earlier_states; ///< At the start of the last accepted step.
  Arrays tentative_states;
  std::vector<double> voltage;
  std::vector<double> end_voltage;
  std::vector<double> closed; ///< 1 − g
  Ticked ticked;
  Interval step{0, 0};

  // Only if 1/R_g varies in time: its present value on each face, and that which K has.
  std::vector<double> conductances;
  std::vector<double> largest_conductances;
  TimedArrays timed; ///< The first of those, and the model's parameters.

  std::vector<const double *> parameter_pointers;
  mutable std::vector<double *> state_pointers;
};
} // namespace emi
