#include "measures/conduction.h"

#include "base/mpi.h"

namespace emi
{
namespace
{
using Covariances = std::array<std::array<double, 4>, 4>;

/// The covariances of x, y, z and t over the nodes whose time lies in [from, to].
Covariances covariances(const RunView &run, const std::vector<double> &times, const double from,
                        const double to)
{
  const std::vector<Place> &nodes = run.membrane_nodes();
  const std::vector<double> &areas = run.node_areas();
  const auto for_each_sample = [&](const auto &visit)
  {
    for (unsigned i = 0; i < nodes.size(); ++i)
      if (const Point &p = nodes[i].position; times[i] >= from && times[i] <= to)
        visit(std::array{p[0], p[1], p[2], times[i]}, std::abs(areas[i]));
  };

  std::array<double, 5> sums{};
  for_each_sample(
      [&](const std::array<double, 4> &sample, const double weight)
      {
        for (unsigned a = 0; a < 4; ++a)
          sums[a] += weight * sample[a];
        sums[4] += weight;
      });
  mpi::reduce(run.communicator(), MPI_SUM, sums.data(), sums.size());
  for (unsigned a = 0; a < 4; ++a)
    sums[a] /= sums[4];

  Covariances result{};
  for_each_sample(
      [&](const std::array<double, 4> &sample, const double weight)
      {
        for (unsigned a = 0; a < 4; ++a)
          for (unsigned b = 0; b < 4; ++b)
            result[a][b] += weight * (sample[a] - sums[a]) * (sample[b] - sums[b]);
      });
  for (std::array<double, 4> &row : result)
    mpi::reduce(run.communicator(), MPI_SUM, row.data(), row.size());
  return result;
}

} // namespace

double velocity_of(const double distance, const double time)
{
  constexpr double fastest_wave = 1000; // m/s
  const double velocity = 1e-3 * distance / std::abs(time);
  return velocity <= fastest_wave ? velocity : NAN;
}

void fit_velocity(const RunView &run, const std::vector<double> &activation, const std::size_t beat,
                  Summary &summary)
{
  double first = Box::far;
  double last = -Box::far;
  for (const double time : activation)
  {
    first = std::fmin(first, time);
    last = std::fmax(last, time);
  }
  first = mpi::min(run.communicator(), first);
  last = mpi::max(run.communicator(), last);

  const Covariances all =
      covariances(run, activation, 0.8 * first + 0.2 * last, 0.2 * first + 0.8 * last);
  const double spread = all[0][0] + all[1][1] + all[2][2];
  Point slowness(NAN);
  double explained = NAN;
  if (last > first && spread > 0 && all[3][3] > 0)
  {
    // Gauss-Jordan on the normal equations. The shift keeps them positive where the nodes are flat.
    Covariances rows = all;
    for (unsigned a = 0; a < 3; ++a)
      rows[a][a] += 1e-9 * spread;
    for (unsigned a = 0; a < 3; ++a)
      for (const unsigned other : {(a + 1) % 3, (a + 2) % 3})
        for (unsigned b = 4; b-- > a;)
          rows[other][b] -= rows[other][a] / rows[a][a] * rows[a][b];
    slowness = {rows[0][3] / rows[0][0], rows[1][3] / rows[1][1], rows[2][3] / rows[2][2]};
    explained = dot(slowness, {all[0][3], all[1][3], all[2][3]}) / all[3][3];
  }

  // Where a plane explains little, as after a shock or in a spiral, there is no one velocity.
  const double velocity = explained >= 0.5 ? velocity_of(1, norm(slowness)) : NAN;
  const std::string number = std::to_string(beat + 1);
  summary.set({"beats", number, "first_activation_ms"}, last >= first ? first : NAN);
  summary.set({"beats", number, "last_activation_ms"}, last >= first ? last : NAN);
  summary.set({"beats", number, "velocity_m_per_s"}, velocity);
  if (beat > 0)
    return;
  summary.set({"conduction_velocity", "fitted_m_per_s"}, velocity);
  summary.set({"conduction_velocity", "fit_r_squared"}, explained);
  for (unsigned d = 0; d < run.dimension(); ++d)
    summary.set({"conduction_velocity", "direction", std::string(1, "xyz"[d])},
                1e3 * velocity * slowness[d]);
}
} // namespace emi
