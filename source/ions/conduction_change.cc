#include "ions/conduction_change.h"

namespace emi
{
ConductionChange::ConductionChange(const Medium &medium, const double notable)
    : medium(medium),
      notable(notable),
      in_matrix(medium.size()),
      sources(medium.size()),
      factors(medium.make_vector()),
      products(factors)
{
}

void ConductionChange::follow(const Vector &state, const Electrolyte &ions)
{
  enum Lane
  {
    excess,
    potential,
    their_product,
    diffusion_potential
  };
  for (unsigned i = 0; i < medium.size(); ++i)
  {
    const double *c = Medium::at(state, i);
    const double whole = ions.conductivity(c) - 1;
    in_matrix[i] = std::abs(whole) > notable ? whole : 0;
    double *own = Medium::at(factors, i);
    own[excess] = whole - in_matrix[i];
    own[potential] = c[potential_lane];
    own[their_product] = own[excess] * own[potential];
    own[diffusion_potential] = ions.diffusion_potential(c);
  }
  medium.multiply(products, factors);
  for (unsigned i = 0; i < medium.size(); ++i)
  {
    const double *own = Medium::at(factors, i);
    const double *a = Medium::at(products, i);
    sources[i] = -a[diffusion_potential] - weighted_product(own[excess], own[potential], a[excess],
                                                            a[potential], a[their_product]);
  }
  find_branches();
}

void ConductionChange::find_branches()
{
  const SparseMatrix &a = medium.stiffness;
  branches.clear();
  for (unsigned i = 0; i < medium.size(); ++i)
    for (unsigned k = a.row_start[i]; in_matrix[i] != 0 && k < a.row_start[i + 1]; ++k)
      if (const unsigned j = a.columns[k]; j < i || in_matrix[j] == 0)
        branches.push_back({medium.in_solver[i], medium.in_solver[j],
                            -a.values[k] * (in_matrix[i] + in_matrix[j]) / 2});
  has_branches = mpi::any(medium.communicator(), !branches.empty());
}

void ConductionChange::add_sources(Vector &summand, const double shortest) const
{
  for (unsigned i = 0; i < medium.size(); ++i)
    summand[medium.in_solver[i]] += shortest * sources[i];
}

void ConductionChange::add_deficit(Vector &summand, const Vector &x, const double shortest) const
{
  for (const auto &[from, to, gain] : branches)
  {
    const double flow = shortest * gain * (x[from] - x[to]);
    summand[from] -= flow;
    summand[to] += flow;
  }
}
} // namespace emi
