#pragma once

#include "ions/transport.h"

#include <emi/output/output.h>

namespace emi
{
/// The extremes of each ion's concentration over a run, and where its amount has come from.
class IonRecord
{
public:
  /// Starts from @p state. Collective, as all members that take one.
  IonRecord(const Medium &medium, const Vector &state);

  /// After a step of the ions to @p state.
  void add(const Transport::Gains &gains, const Vector &state);

  void serialize(Archive &archive);

  /// For a run that ends with @p state. If any node @p is_held, the rest has come from there.
  void summarize(const Vector &state, bool is_held, Summary &summary) const;

private:
  enum Figure
  {
    least,
    largest,
    first_amount,
    by_own_currents,
    by_shared_currents,
    n_figures
  };

  double &figure(const Figure which, const unsigned ion) { return figures[which * n_ions + ion]; }

  const Medium *medium;
  std::vector<double> figures;
};
} // namespace emi
