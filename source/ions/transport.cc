#include "ions/transport.h"

#include <emi/base/error.h>

namespace emi
{
Transport::Transport(const Medium &medium, const Perfusion &perfusion)
    : faraday(1e-9 * faraday_constant / (medium.dimension == 2 ? cm_per_um : 1)),
      medium(medium),
      perfusion(perfusion),
      rhs(medium.make_vector()),
      change(rhs),
      product(rhs),
      inverse_diagonal(rhs)
{
}

void Transport::clear_held(Vector &x) const
{
  for (const unsigned node : perfusion.nodes())
    std::fill_n(Medium::at(x, node), Medium::n_lanes, 0.);
}

Transport::Gains Transport::find_gains(const Vector &state, const Vector &charges,
                                       const double length, const Electrolyte &ions)
{
  for (unsigned i = 0; i < medium.size(); ++i)
    for (unsigned k = 0; k < Medium::n_lanes; ++k)
      Medium::at(change, i)[k] = Medium::at(state, i)[k] * Medium::at(state, i)[potential_lane];
  medium.multiply(product, state);
  medium.multiply(rhs, change);
  product.sum_copies();
  rhs.sum_copies();

  Gains gains;
  for (unsigned i = 0, n_owned = medium.n_owned(); i < medium.size(); ++i)
  {
    const double *c = Medium::at(state, i);
    const double *a_c = Medium::at(product, i);
    const double *brought = Medium::at(charges, i);
    double *gain = Medium::at(rhs, i);
    PerIon<double> drifts{};
    for (unsigned k = 0; k < n_ions; ++k)
      drifts[k] = weighted_product(c[k], c[potential_lane], a_c[k], a_c[potential_lane], gain[k]);
    const double flowed_on =
        length * (ions.conductivity(drifts.data()) + ions.diffusion_potential(a_c));
    const double per_conductivity =
        (flowed_on - std::accumulate(brought, brought + n_ions, 0.)) / ions.conductivity(c);
    for (unsigned k = 0; k < n_ions; ++k)
    {
      const double shared = ions.drift[k] * c[k] * per_conductivity;
      gain[k] =
          brought[k] + shared - length * (ions.drift[k] * drifts[k] + ions.diffusion[k] * a_c[k]);
      gains.by_own_currents[k] += i < n_owned ? brought[k] : 0;
      gains.by_shared_currents[k] += i < n_owned ? shared : 0;
    }
    gain[potential_lane] = 0;
  }
  for (PerIon<double> *sums : {&gains.by_own_currents, &gains.by_shared_currents})
  {
    mpi::reduce(medium.communicator(), MPI_SUM, sums->data(), n_ions);
    for (unsigned k = 0; k < n_ions; ++k)
      (*sums)[k] /= valences[k] * faraday;
  }
  return gains;
}

// Each ion's equation is divided by its diffusion, so that all have the same A, and by its size.
void Transport::diffuse(const double length, const Electrolyte &ions, const PerIon<double> &sizes)
{
  std::array<double, Medium::n_lanes> capacities{};
  PerIon<double> scales{};
  for (unsigned k = 0; k < n_ions; ++k)
  {
    capacities[k] = valences[k] * faraday / (length * ions.diffusion[k]);
    scales[k] = 1 / (length * ions.diffusion[k] * sizes[k]);
  }
  for (unsigned i = 0; i < medium.size(); ++i)
    for (unsigned k = 0; k < n_ions; ++k)
    {
      Medium::at(rhs, i)[k] *= scales[k];
      Medium::at(inverse_diagonal, i)[k] =
          1 / (capacities[k] * medium.volumes[i] + medium.diagonal[i]);
    }
  clear_held(rhs);

  // The iteration sees a smooth error only by the volumes' share of the diagonal.
  const double of_volumes =
      *std::min_element(capacities.begin(), capacities.begin() + n_ions) * medium.total_volume;
  constexpr double share_of_error = 1e-3;
  control.set_tolerance(std::max(share_of_error * of_volumes / (of_volumes + medium.trace), 1e-10));

  const auto multiply = [&](Vector &image, const Vector &x)
  {
    medium.multiply(image, x);
    image.sum_copies();
    for (unsigned i = 0; i < medium.size(); ++i)
      for (unsigned k = 0; k < Medium::n_lanes; ++k)
        Medium::at(image, i)[k] += capacities[k] * medium.volumes[i] * Medium::at(x, i)[k];
    clear_held(image);
  };
  const auto precondition = [&](Vector &z, const Vector &r)
  {
    for (unsigned i = 0, n = z.size(); i < n; ++i)
      z[i] = inverse_diagonal[i] * r[i];
  };
  try
  {
    cg.solve(LinearMap{multiply}, change, rhs, LinearMap{precondition});
  }
  catch (const dealii::SolverControl::NoConvergence &)
  {
    throw NumericalError("The diffusion of the ions did not converge in a step of ", length,
                         " ms. Lower 'Ions/Tolerance', or shorten 'Time/Step'.");
  }
}

Transport::Gains Transport::advance(Vector &state, const Vector &charges, const double length,
                                    const Electrolyte &ions)
{
  const std::array before = medium.integrate(state);
  const Gains gains = find_gains(state, charges, length, ions);
  PerIon<double> sizes{least_concentration, least_concentration, least_concentration};
  for (unsigned i = 0; i < medium.size(); ++i)
    for (unsigned k = 0; k < n_ions; ++k)
      sizes[k] = std::max(sizes[k], Medium::at(state, i)[k]);
  mpi::reduce(medium.communicator(), MPI_MAX, sizes.data(), n_ions);
  diffuse(length, ions, sizes);

  // Where there is none of an ion, what the iteration has left of its error may be negative.
  constexpr double noise = 1e-5;
  for (unsigned i = 0; i < medium.size(); ++i)
    for (unsigned k = 0; k < n_ions; ++k)
    {
      double &c = Medium::at(state, i)[k];
      c += sizes[k] * Medium::at(change, i)[k];
      c = c < 0 && c > -noise * sizes[k] ? 0 : c;
    }
  if (perfusion.holds_any())
    return gains;

  // That error must not add up over the steps.
  const std::array after = medium.integrate(state);
  PerIon<double> factors{};
  for (unsigned k = 0; k < n_ions; ++k)
    factors[k] =
        after[k] > 0
            ? (before[k] + gains.by_own_currents[k] + gains.by_shared_currents[k]) / after[k]
            : 1;
  for (unsigned i = 0; i < medium.size(); ++i)
    for (unsigned k = 0; k < n_ions; ++k)
      Medium::at(state, i)[k] *= factors[k];
  return gains;
}
} // namespace emi
