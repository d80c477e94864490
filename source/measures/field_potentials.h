#pragma once

#include "measures/beat_detector.h"

#include <emi/output/output.h>

namespace emi
{
/**
 * The activation times and the field potential durations in the trace of one electrode.
 *
 * A unipolar electrode is activated where its potential falls most steeply, and a bipolar one where
 * its potential is largest. The duration runs from there to the peak of the wave of repolarisation.
 * The beats of the nearest membrane say where to look for both.
 */
class FieldPotentials
{
public:
  FieldPotentials(const std::vector<Beat> &nearest, bool is_bipolar);

  /// Takes the trace in the order of time. A sample @p is_artefact if a stimulus switches in it.
  void add(double time, double value, bool is_artefact);

  /// Sets the members of `electrodes.NAME`.
  void summarize(const std::string &name, Summary &summary) const;

private:
  /// Finds the highest of the values within a range of time, between its samples.
  class Peak
  {
  public:
    Peak(const double from, const double to) : from(from), to(to) {}

    void add(double time, double value);

    /// NaN if the highest value lies at an end of the range, or next to a gap.
    double time() const;

    double from;
    double to;

  private:
    using Sample = std::array<double, 2>;

    Sample last{NAN, NAN};
    std::array<Sample, 3> around{{{NAN, NAN}, {NAN, -Box::far}, {NAN, NAN}}};
  };

  struct Complex
  {
    Peak spike;
    Peak repolarisation;
    double baseline = NAN;
    double lowest = Box::far;
    double highest = -Box::far;
  };

  bool is_bipolar;
  std::vector<Complex> complexes;
  std::size_t first_open = 0;
  double last_time = NAN;
  double last_value = NAN;
};
} // namespace emi
