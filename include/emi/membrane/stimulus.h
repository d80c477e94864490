#pragma once

#include <emi/base/parameters.h>

#include <optional>

namespace emi
{
/// When a stimulus is on: a train of equal pulses, and perhaps a premature one after it.
class PulseTrain
{
public:
  /// Reads `Start`, `Duration`, `Period`, `Count` and `S2 interval`.
  explicit PulseTrain(const Parameters &parameters);

  /// 1 if a pulse is on at the start of the step from @p time, and 0 if not. Safe from rounding.
  double at(double time, double step) const;

  /// The share of that step for which a pulse is on.
  double mean(double time, double step) const;

  /// The time between pulses in ms; zero for a single one.
  double period() const { return interval; }

private:
  double time_on_until(double time) const;

  double start;
  double duration;
  double interval;
  double count;
  double premature;
};

/**
 * A current or a potential that is applied to the tissue: a pattern in space times a waveform.
 *
 * Plugins of `Registry<Stimulus>`, chosen by `Type` in each subsection of `Stimuli`; their
 * constructor gets that subsection.
 */
class Stimulus
{
public:
  /// What the pattern means.
  enum class Kind
  {
    membrane_current, ///< µA/cm² at membrane nodes. A positive value depolarises.
    cell_current,     ///< The total into each cell that has nodes in the pattern, spread over them.
    bath_current,     ///< The total into the bath, spread over its nodes in the pattern.
    bath_potential,   ///< mV at nodes of the bath, which are at zero while the waveform is.
    field,            ///< mV/cm along the inward normal, on the outer boundary of the bath.
    cell_potential    ///< mV at nodes of cells, above holding_potential(). It is a voltage clamp.
  };

  virtual ~Stimulus() = default;

  /// What the pattern means.
  virtual Kind kind() const = 0;

  /**
   * The pattern at a place, or nothing outside the stimulus. Totals are in µA, and in 2D in µA per
   * cm of depth. Only Kind::field gets an @p outward_normal.
   */
  virtual std::optional<double> pattern(const Place &place, const Point &outward_normal) const = 0;

  /// For a clamp: the potential in mV at a place of its pattern while the waveform is zero.
  virtual double holding_potential(const Place & /*place*/) const { return 0; }

  /// For a membrane current: its size on an isolated patch, which has no position.
  virtual double on_single_cell(const Place &place) const { return pattern(place, {}).value_or(0); }

  /// The waveform for the step of @p step ms from @p time, taken at its start.
  virtual double waveform(double time, double step) const = 0;

  /**
   * The mean of the waveform over that step. Without an override, the program looks for the jumps
   * of waveform() itself, and can miss a pulse that is shorter than a sixteenth of the step.
   */
  virtual double mean_waveform(const double time, const double step) const
  {
    return waveform(time + step / 2, step);
  }

  /**
   * Whether the waveform and its slope are continuous. If not, the second-order scheme restarts
   * whenever the waveform changes, so that nothing overshoots, and is of first order meanwhile.
   */
  virtual bool is_smooth() const { return false; }

  /// The same question for the span between two times in ms, if the answer changes with it.
  virtual bool is_smooth_in(double /*from*/, double /*to*/) const { return is_smooth(); }

  /**
   * For a membrane current that is no product of a pattern and a waveform: a further factor that
   * varies in both space and time. Null for none.
   */
  virtual const Field *varying_factor() const { return nullptr; }

  /// The time after which the waveform repeats, in ms; zero if it does not.
  virtual double period() const { return 0; }
};
} // namespace emi
