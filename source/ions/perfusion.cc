#include "ions/perfusion.h"

namespace emi
{
Perfusion::Perfusion(const Medium &medium, const IonSettings &settings, const double end)
{
  const auto sample = [&]
  {
    for (unsigned i = 0; i < medium.size(); ++i)
      if (medium.is_in_bath[i] != 0 && settings.held({medium.positions[i]}) != 0)
        held.push_back(i);
    for (unsigned k = 0; k < n_ions; ++k)
    {
      const Field &field = settings.concentrations[k];
      for (const unsigned i : held)
        wanted[k].push_back(field({medium.positions[i]}));
      if (!field.varies_in_time())
        continue;
      TimedValues values(field);
      for (const unsigned i : held)
        values.add({medium.positions[i]});
      timed.add(std::move(values), wanted[k].data());
    }
  };
  mpi::collectively(medium.communicator(), sample);
  is_anywhere = mpi::any(medium.communicator(), !held.empty());
  if (!is_anywhere && !settings.held.is_constant())
    settings.parameters.refuse("Held", "is zero at every node of the bath. Its lengths are in µm");
  timed.prepare(medium.communicator(), end);
}

double Perfusion::distance_of(const Vector &state) const
{
  double largest = 0;
  for (unsigned k = 0; k < n_ions; ++k)
    for (std::size_t h = 0; h < held.size(); ++h)
      largest = std::max(largest, share_of_change(Medium::at(state, held[h])[k], wanted[k][h]));
  return largest;
}

void Perfusion::impose(Vector &state) const
{
  for (unsigned k = 0; k < n_ions; ++k)
    for (std::size_t h = 0; h < held.size(); ++h)
      Medium::at(state, held[h])[k] = wanted[k][h];
}
} // namespace emi
