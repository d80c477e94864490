#pragma once

#include "base/console.h"
#include "base/machine.h"

#include <emi/base/step.h>

namespace emi
{
/// One updating line on a terminal; elsewhere a plain line every tenth of the run, or ten minutes.
class Progress
{
public:
  Progress(const Console &console, const Step &first);
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;

  ~Progress() { pause(); }

  /// Clears the line on a terminal, so that others may print.
  void pause() const;

  void update(const Step &step);

private:
  /// Where the run was at some moment.
  struct Mark
  {
    double ticks; ///< Since the first step of this process.
    double seconds;
    std::uint64_t step;
  };

  std::string time_left(const Step &step) const;

  std::ostream *out;
  bool is_terminal;
  double first_tick;
  std::vector<Mark> marks; ///< Each a twentieth further than the one before, and last the latest.
  Stopwatch since_start;
  Stopwatch since_line;
  Step at_line;
  double iterations = 0;
};

/// Such as "42 s", "7 min 30 s" or "3 h 05 min".
std::string format_duration(double seconds);
} // namespace emi
