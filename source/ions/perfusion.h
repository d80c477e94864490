#pragma once

#include "ions/ion_settings.h"
#include "ions/medium.h"

namespace emi
{
/// The nodes of the bath that `Ions/Held` names, and the concentrations that they are to have.
class Perfusion
{
public:
  /// For a run that ends at @p end ms. Throws InputError if the entry misses the bath. Collective.
  Perfusion(const Medium &medium, const IonSettings &settings, double end);
  Perfusion(const Perfusion &) = delete;
  Perfusion &operator=(const Perfusion &) = delete;

  const std::vector<unsigned> &nodes() const { return held; }
  bool holds_any() const { return is_anywhere; }

  /// The largest share by which a held concentration of @p state is off, on this rank.
  double distance_of(const Vector &state) const;

  void impose(Vector &state) const;

  /// Keeps the wanted concentrations up to date.
  TimedArrays timed;

private:
  std::vector<unsigned> held;
  bool is_anywhere;
  PerIon<std::vector<double>> wanted;
};
} // namespace emi
