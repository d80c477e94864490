#pragma once

#include "base/text.h"

#include <emi/output/output.h>

namespace emi
{
/// A number for the summary, or why the run cannot give it.
struct Measure
{
  /// @p reason completes "It is null, since". It counts only if @p value is not finite.
  Measure(const double value, std::string reason)
      : value(std::isfinite(value) ? value : NAN), reason(std::move(reason))
  {
  }

  bool is_known() const { return !std::isnan(value); }

  void write(Summary &summary, const std::vector<std::string> &path) const
  {
    summary.set(path, value);
    if (!is_known())
      summary.set_text({"unmeasured", join(path, ".")}, reason);
  }

  double value;
  std::string reason;
};

/// In m/s, from µm and ms. NaN where places fire together, and only rounding sets them apart.
inline double velocity_of(const double distance, const double time)
{
  constexpr double fastest_wave = 1000; // m/s
  const double velocity = 1e-3 * distance / std::abs(time);
  return velocity <= fastest_wave ? velocity : NAN;
}

/// The value that a @p share of all ranks' values lie below. NaN is left out. Collective.
double quantile(MPI_Comm comm, std::vector<double> values, double share);

inline double median(MPI_Comm comm, std::vector<double> values)
{
  return quantile(comm, std::move(values), 0.5);
}

/// The K of a @p path that starts with `beats.K.`, which it removes there.
std::optional<unsigned> take_beat_number(std::string &path);
} // namespace emi
