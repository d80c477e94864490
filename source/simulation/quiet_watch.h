#pragma once

#include "base/mpi.h"

#include <emi/base/archive.h>

namespace emi
{
/**
 * Tells when all membranes have come to rest. All members are collective.
 *
 * A voltage that rises, however slowly, may be on its way to a beat, so it must nearly stand still.
 * One that falls below the plateau's range is only on its way back.
 */
class QuietWatch
{
public:
  explicit QuietWatch(MPI_Comm comm) : comm(comm) {}

  /// Takes v at the nodes. Nothing counts that began before @p last_event. Times are in ms.
  void add(double time, const std::vector<double> &voltage, double last_event);

  bool is_quiet() const { return calm_for >= needed; }

  /// If it is: the time from which on it had to be calm for that, in ms.
  double quiet_since() const { return std::max(window_start - needed, 0.); }

  void serialize(Archive &archive, std::size_t n_nodes);

private:
  MPI_Comm comm;
  std::vector<double> reference; ///< v at the start of the present window.
  double window_start = -1;      ///< Negative before the first.
  double calm_for = 0;
  double needed = 1;
};
} // namespace emi
