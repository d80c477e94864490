#include "program/stop_signals.h"

#include <emi/base/error.h>

#include <atomic>
#include <cstdlib>
#include <thread>

namespace emi::stop_signals
{
namespace
{
std::atomic<int> last_signal = 0;
std::atomic<bool> are_fatal = false;

[[noreturn]] void die_of(const int signal)
{
  const sigset_t signals = all();
  std::signal(signal, SIG_DFL);
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  std::raise(signal);
  std::_Exit(static_cast<int>(Status::other));
}

[[noreturn]] void wait_for_signals()
{
  const sigset_t signals = all();
  for (unsigned n_interrupts = 0;;)
    if (int signal = 0; sigwait(&signals, &signal) == 0)
    {
      last_signal = signal;
      if (are_fatal)
        die_of(signal);
      if (signal == SIGINT && ++n_interrupts > 1)
        std::_Exit(static_cast<int>(Status::other));
    }
}
} // namespace

void watch()
{
  std::thread(wait_for_signals).detach();
}

bool have_come()
{
  return last_signal != 0;
}

void make_fatal()
{
  are_fatal = true;
  if (have_come())
    die_of(last_signal);
}
} // namespace emi::stop_signals
