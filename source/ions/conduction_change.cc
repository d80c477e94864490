#include "ions/conduction_change.h"

namespace emi
{
ConductionChange::ConductionChange(const Medium &medium, const double notable)
    : medium(medium),
      notable(notable),
      in_matrix(medium.size()),
      factors(medium.make_vector()),
      products(factors)
{
  medium.stiffness.for_each(
      [&](const unsigned i, const unsigned j, double)
      { Medium::at(products, i)[0] += medium.in_solver[j] == no_index ? 1 : 0; });
  products.sum_copies();
  for (unsigned i = 0; i < medium.size(); ++i)
    is_beside_eliminated.push_back(static_cast<char>(Medium::at(products, i)[0] > 0));
}

double ConductionChange::follow(const Vector &state, const Electrolyte &ions)
{
  enum Lane
  {
    excess,
    potential,
    their_product,
    diffusion_potential
  };
  double largest = 0;
  for (unsigned i = 0; i < medium.size(); ++i)
  {
    const double *c = Medium::at(state, i);
    const double whole = ions.conductivity(c) - 1;
    in_matrix[i] = std::abs(whole) > notable && is_beside_eliminated[i] == 0 ? whole : 0;
    double *own = Medium::at(factors, i);
    own[excess] = whole - in_matrix[i];
    largest = std::max(largest, std::abs(own[excess]));
    own[potential] = c[potential_lane];
    own[their_product] = own[excess] * own[potential];
    own[diffusion_potential] = ions.diffusion_potential(c);
  }
  medium.multiply(products, factors);
  for (unsigned i = 0; i < medium.size(); ++i)
  {
    const double *own = Medium::at(factors, i);
    double *a = Medium::at(products, i);
    a[0] = -a[diffusion_potential] -
           weighted_product(own[excess], own[potential], a[excess], a[potential], a[their_product]);
  }
  find_branches();
  return mpi::max(medium.communicator(), largest);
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
