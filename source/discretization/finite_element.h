#pragma once

#include <emi/base/point.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace emi
{
template <int dim>
Point to_point(const dealii::Point<dim> &p)
{
  return {p[0], p[1], dim == 3 ? p[dim - 1] : 0};
}

template <int dim>
std::unique_ptr<const dealii::FiniteElement<dim>> make_finite_element(const unsigned n_corners,
                                                                      const unsigned degree)
{
  if (n_corners == dim + 1)
    return std::make_unique<dealii::FE_SimplexP<dim>>(degree);
  return std::make_unique<dealii::FE_Q<dim>>(degree);
}
} // namespace emi
