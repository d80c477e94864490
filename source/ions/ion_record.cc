#include "ions/ion_record.h"

namespace emi
{
IonRecord::IonRecord(const Medium &medium, const Vector &state)
    : medium(&medium), figures(std::size_t{n_figures} * n_ions, 0.)
{
  const std::array amounts = medium.integrate(state);
  for (unsigned k = 0; k < n_ions; ++k)
  {
    figure(least, k) = Box::far;
    figure(first_amount, k) = amounts[k];
  }
  add({}, state);
}

void IonRecord::add(const Transport::Gains &gains, const Vector &state)
{
  for (unsigned k = 0; k < n_ions; ++k)
  {
    double lowest = figure(least, k);
    double highest = figure(largest, k);
    for (unsigned i = 0; i < medium->size(); ++i)
    {
      lowest = std::min(lowest, Medium::at(state, i)[k]);
      highest = std::max(highest, Medium::at(state, i)[k]);
    }
    figure(least, k) = lowest;
    figure(largest, k) = highest;
    figure(by_own_currents, k) += gains.by_own_currents[k];
    figure(by_shared_currents, k) += gains.by_shared_currents[k];
  }
  mpi::reduce(medium->communicator(), MPI_MIN, &figure(least, 0), n_ions);
  mpi::reduce(medium->communicator(), MPI_MAX, &figure(largest, 0), n_ions);
}

void IonRecord::serialize(Archive &archive)
{
  archive.global("ions/record", figures);
}

void IonRecord::summarize(const Vector &state, const bool is_held, Summary &summary) const
{
  const std::array amounts = medium->integrate(state);
  for (unsigned k = 0; k < n_ions; ++k)
  {
    const auto of = [&](const Figure which) { return figures.at(which * n_ions + k); };
    const double rest =
        amounts[k] - of(first_amount) - of(by_own_currents) - of(by_shared_currents);
    for (const auto &[name, value] : {std::pair("least_mm", of(least)),
                                      {"largest_mm", of(largest)},
                                      {"last_mean_mm", amounts[k] / medium->total_volume},
                                      {"first_amol", of(first_amount)},
                                      {"last_amol", amounts[k]},
                                      {"by_own_currents_amol", of(by_own_currents)},
                                      {"by_shared_currents_amol", of(by_shared_currents)},
                                      {"by_perfusion_amol", is_held ? rest : 0}})
      summary.set({"ions", ion_symbols[k], name}, value);
  }
}
} // namespace emi
