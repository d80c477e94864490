#pragma once

#include <csignal>
#include <initializer_list>

/**
 * SIGTERM, SIGINT and SIGUSR1 in the program `emi`.
 *
 * They are blocked in every thread, and one thread of our own waits for them. So no handler that a
 * library installs ever sees one, and no system call is interrupted.
 */
namespace emi::stop_signals
{
inline sigset_t all()
{
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGTERM, SIGINT, SIGUSR1})
    sigaddset(&signals, signal);
  return signals;
}

/// Must come before any thread starts. It is inline, since it runs before our library is set up.
inline void block()
{
  const sigset_t signals = all();
  sigprocmask(SIG_BLOCK, &signals, nullptr);
}

/// Starts to note the signals. A second Ctrl-C ends the program at once.
void watch();

/// Whether one has come.
bool have_come();

/// For work that has nothing to save: a signal ends the program, also one that has already come.
void make_fatal();
} // namespace emi::stop_signals
