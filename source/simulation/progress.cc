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

double ticks_of(const Step &step)
{
  return std::round(step.time() / step.tick);
}

/// How many of @p n_parts equal parts of the run are done.
double parts_done(const Step &step, const double n_parts)
{
  return std::floor(n_parts * ticks_of(step) / std::round(step.end_time / step.tick));
}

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
      first_tick(ticks_of(first)),
      marks(2, {0, 0, first.number}),
      at_line(first)
{
}

void Progress::pause() const
{
  if (is_terminal)
    *out << clear_line << std::flush;
}

// Steps that adapt spend most of their work on the first wave, so the start would mislead. The
// later half of the time so far has the pace of the plateau, or in a train that of whole beats.
std::string Progress::time_left(const Step &step) const
{
  const Mark &now = marks.back();
  const Mark &half = *std::find_if(marks.rbegin(), marks.rend(),
                                   [&](const Mark &mark) { return mark.ticks <= now.ticks / 2; });
  const double n_ticks = now.ticks - half.ticks;
  const double seconds =
      (now.seconds - half.seconds) / n_ticks * (step.end_time - step.time()) / step.tick;
  const bool may_speed_up = step.adapts && n_ticks < 16 * static_cast<double>(now.step - half.step);
  return (may_speed_up ? "at most " : "") + format_duration(seconds);
}

void Progress::update(const Step &step)
{
  iterations += step.iterations;
  if (marks.back().ticks > 1.05 * marks[marks.size() - 2].ticks)
    marks.emplace_back();
  marks.back() = {ticks_of(step) - first_tick, since_start.seconds(), step.number};
  const bool is_due =
      is_terminal ? since_line.seconds() > 0.2
                  : parts_done(step, 10) > parts_done(at_line, 10) || since_line.seconds() > 600;
  if (out == nullptr || !is_due)
    return;

  *out << concatenate(is_terminal ? clear_line : "", std::setw(3), parts_done(step, 100),
                      "%  t = ", format_number(step.time(), 6), " ms, ", std::fixed,
                      std::setprecision(1),
                      iterations / static_cast<double>(step.number - at_line.number),
                      " iterations a step, ", time_left(step), " left", is_terminal ? "" : "\n")
       << std::flush;
  since_line.lap();
  at_line = step;
  iterations = 0;
}
} // namespace emi
