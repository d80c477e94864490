#pragma once

#include "base/console.h"
#include "base/timings.h"
#include "ions/ion_exchange.h"
#include "stepping/step_term.h"
#include "stepping/time_settings.h"

#include <emi/output/output.h>

namespace emi
{
/**
 * `Ions/Model = electrodiffusion`.
 *
 * The ions take steps of their own, each over several of the run's. Meanwhile the potentials and
 * the ionic models see the last concentrations, the models count each ion's charge, and this sums
 * the potential. All members are collective.
 */
class Electrodiffusion final : public StepTerm
{
public:
  /// Call it before the tissue's local_problems(), which drop what both need. The run @p inherits
  /// if it takes the state of one with other parameters.
  Electrodiffusion(const IonSettings &settings, bool inherits, const TissueEquations &tissue,
                   Membrane &membrane, const TimeSettings &time, const Console &console,
                   Timings &timings);
  ~Electrodiffusion() override;

  std::vector<GlobalIndex> needed_unknowns() const override;
  void use_interiors(Interiors &given) override { interiors = &given; }
  void attach(const IndexLayout &layout, const ContactTerms &contacts) override;
  std::uint64_t begin_step(TimeLevels &levels, std::uint64_t now, std::uint64_t most) override;

  bool has_deficit() const override;
  void add_deficit(Vector &summand, const Vector &x, double shortest) const override;
  void accept(TimeLevels &levels) override;
  void serialize(StateArchive &archive) override;
  bool may_change(double from, double to) const override;

  /// Before attach(): about how many bytes it will take on this rank.
  double expected_memory() const;

  /// Whether the last step of the run has ended one of the ions, or none has been taken.
  bool is_up_to_date() const { return pending.n_steps == 0; }

  /**
   * The state that many ms after the run's last step. It may lie within that step, or within one
   * that is proposed and shown. Unless it is_up_to_date(), that costs a step which is not kept.
   */
  const Vector &state_at(double offset) const;

  const Medium &medium() const;
  const IonExchange &exchange() const;

  void summarize(Summary &summary) const;

private:
  /// What is built in attach().
  struct Parts;

  /// What has happened since the ions' last step.
  struct Pending
  {
    double length = 0;
    double n_steps = 0;
  };

  Vector starting_state(const Medium &nodes) const;

  /// Over the pending steps, of which there must be some, and at all unknowns.
  const Vector &mean_potential() const;

  /// Takes @p state over the pending steps, and @p more ms.
  Transport::Gains advance(Vector &state, double more) const;

  void take_step();
  void check_signs() const;

  /// Lets the models and the potentials see the present state.
  void publish();

  void hand_over_source();

  void load(StateArchive &archive, const std::vector<double> &saved);

  const IonSettings &settings;
  const TissueEquations &tissue;
  Membrane &membrane;
  const TimeSettings &time;
  const Console &console;
  Timings &timings;
  bool may_be_uneven; ///< Whether the bath may get a conductivity far from the given one.
  Interiors *interiors = nullptr;
  std::vector<MediumPart> medium_parts; ///< Until attach().
  std::unique_ptr<Parts> parts;

  double now = 0; ///< In ms.
  Pending pending;
  double last_length = 0; ///< Of the ions' last step.

  /// The largest share by which a concentration has changed in a ms of that.
  double rate = Box::far;
  double n_steps = 0;
  bool has_new_source = false;
  bool has_warned = false;

  /// Those for which state_at() has found the parts' vectors. Any step or new state outdates them.
  mutable struct
  {
    std::optional<double> shown;
    std::optional<double> previewed;
  } offsets;
};
} // namespace emi
