#pragma once

#include "base/console.h"

#include <emi/base/parameters.h>

#include <optional>

namespace emi
{
struct Setup;

/// `Membrane/Initial state`: what the sites go through, each on its own, before a run starts.
class InitialState
{
public:
  /// It is not @p in_use if the run takes its state from another.
  InitialState(const Parameters &root, bool in_use);

  /// Changes the membrane's states, and the @p voltage at its nodes. Returns false if they stay as
  /// they were given. Collective.
  bool prepare(Setup &setup, MPI_Comm comm, std::vector<double> &voltage) const;

  /// Warns if the given state is not one in which the @p nodes would stay. Collective.
  void warn_of_drift(const Setup &setup, const std::vector<Place> &nodes,
                     const std::vector<double> &voltage) const;

  struct Settling
  {
    double time; ///< In ms.
    double tolerance;
  };

  struct Pacing
  {
    double period; ///< These three are zero for those of the run's stimulus.
    double amplitude;
    double duration;
    std::int64_t beats;
    double tolerance;
  };

private:
  std::optional<Settling> settling;
  std::optional<Pacing> pacing;
};

void settle_sites(const InitialState::Settling &settings, Setup &setup, MPI_Comm comm,
                  std::vector<double> &voltage);
void pace_sites(InitialState::Pacing settings, Setup &setup, MPI_Comm comm,
                std::vector<double> &voltage);
} // namespace emi
