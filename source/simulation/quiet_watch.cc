#include "simulation/quiet_watch.h"

#include "measures/beat_detector.h"

namespace emi
{
void QuietWatch::add(const double time, const std::vector<double> &voltage, const double last_event)
{
  constexpr double window = 5;            // ms
  constexpr double fastest_rise = 0.002;  // mV/ms
  constexpr double highest_rest = -50;    // mV
  constexpr double at_rest_for = 10;      // ms
  constexpr double depolarised_for = 200; // ms. The dome of a beat stands still for less.

  const double elapsed = time - window_start;
  if (window_start < last_event)
    calm_for = 0;
  else if (elapsed < window - 1e-6)
    return;
  else
  {
    std::array<int, 2> flags{}; // Whether a node moves, and whether one is depolarised.
    for (std::size_t i = 0; i < voltage.size(); ++i)
    {
      const double slope = (voltage[i] - reference[i]) / elapsed;
      const bool is_depolarised = voltage[i] > highest_rest;
      flags[0] |= static_cast<int>(slope > fastest_rise ||
                                   -slope > (is_depolarised ? fastest_rise : resting_slope));
      flags[1] |= static_cast<int>(is_depolarised);
    }
    mpi::reduce(comm, MPI_MAX, flags.data(), flags.size());
    calm_for = flags[0] != 0 ? 0 : calm_for + elapsed + 1e-6;
    needed = flags[1] != 0 ? depolarised_for : at_rest_for;
  }
  if (time < last_event)
    return;
  reference = voltage;
  window_start = time;
}

void QuietWatch::serialize(Archive &archive, const std::size_t n_nodes)
{
  std::vector<double> state{window_start, calm_for, needed};
  reference.resize(n_nodes);
  if (!archive.global("quiet/state", state) ||
      !archive.at_membrane_nodes("quiet/reference", reference))
    return;
  window_start = state.at(0);
  calm_for = state.at(1);
  needed = state.at(2);
}
} // namespace emi
