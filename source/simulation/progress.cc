#include "simulation/progress.h"

#include "base/text.h"

#include <cstdlib>
#include <filesystem>
#include <iomanip>
#include <unistd.h>

namespace emi
{
namespace
{
constexpr const char *clear_line = "\r\033[K";

/// Open MPI hands its ranks a terminal even when its own output goes to a file, so look at that.
bool writes_to_terminal()
{
  if (isatty(STDOUT_FILENO) == 0)
    return false;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr)
    return true;
  std::error_code unreadable;
  return std::filesystem::is_character_file(concatenate("/proc/", getppid(), "/fd/1"), unreadable);
}
} // namespace

std::string format_duration(const double seconds)
{
  if (seconds < 59.5)
    return format_number(std::round(seconds * 100) / 100, 2) + " s";
  const long whole = std::lround(seconds);
  if (whole < 3600)
    return concatenate(whole / 60, " min ", std::setfill('0'), std::setw(2), whole % 60, " s");
  return concatenate(whole / 3600, " h ", std::setfill('0'), std::setw(2), whole / 60 % 60, " min");
}

Progress::Progress(const Console &console, const Step &first)
    : out(console.stream()),
      is_terminal(out == &std::cout && writes_to_terminal()),
      first_step(first.number),
      step_at_line(first.number)
{
}

Progress::~Progress()
{
  if (is_terminal)
    *out << clear_line << std::flush;
}

void Progress::update(const Step &step)
{
  iterations += step.iterations;
  const bool is_due = is_terminal ? since_line.seconds() > 0.2
                                  : 10 * step.number / step.last > 10 * step_at_line / step.last ||
                                        since_line.seconds() > 600;
  if (out == nullptr || !is_due)
    return;

  const double seconds_per_step =
      since_start.seconds() / static_cast<double>(step.number - first_step);
  *out << concatenate(
              is_terminal ? clear_line : "", std::setw(3), 100 * step.number / step.last,
              "%  t = ", format_number(step.time(), 6), " ms, ", std::fixed, std::setprecision(1),
              iterations / static_cast<double>(step.number - step_at_line), " iterations a step, ",
              format_duration(seconds_per_step * static_cast<double>(step.last - step.number)),
              " left", is_terminal ? "" : "\n")
       << std::flush;
  since_line.lap();
  step_at_line = step.number;
  iterations = 0;
}
} // namespace emi
