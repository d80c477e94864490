#pragma once

#include <emi/base/sparse_matrix.h>

#include <cstdint>
#include <memory>
#include <tuple>
#include <vector>

namespace emi
{
/// The name of an unknown on all ranks.
using GlobalIndex = std::uint64_t;

/**
 * One subdomain's share of a symmetric, positive semi-definite system: the global matrix is the
 * sum of the local ones. A connected local matrix may be singular on constants, and on nothing
 * else.
 */
struct LocalProblem
{
  /// Both triangles of the local matrix.
  std::shared_ptr<const SparseMatrix> matrix;

  /// The global index of each row.
  std::vector<GlobalIndex> indices;

  /**
   * For a solution that may jump: the region that each unknown belongs to, the same in every
   * subdomain that holds the unknown. Leave it empty for a continuous solution.
   */
  std::vector<unsigned> regions;

  /// The subdomain's diffusion coefficient, which only the scaling `rho` uses.
  double coefficient = 1;

  /**
   * Optional: a part M_i of #matrix that PreconditionBDDC::set_shift() can scale later. It has
   * entries only where #matrix does, and only between unknowns that other subdomains hold too. Both
   * it and what is left of #matrix without it are symmetric and positive semi-definite.
   */
  std::shared_ptr<const SparseMatrix> mass = nullptr;

  /// What a row is to its subdomain. It only affects how fast the solver converges.
  enum class Role : std::uint8_t
  {
    bulk, ///< An unknown of the subdomain's own material.
    copy, ///< One of a neighbour, which only the terms of a contact tie to the subdomain.
    sheet ///< One of a thin conducting layer on the subdomain's surface.
  };

  /// Optional: one for each row. Without them, the rows in the region of the first are bulk, and
  /// all others copies.
  std::vector<Role> roles{};

  /// The problem for a subdomain's matrix in the global numbering: its rows that are not zero.
  static LocalProblem from_summand(const SparseMatrix &summand);

  /// @cond
  // A structured binding gets the members of release 1.1, however many follow them.
  template <std::size_t k>
  auto &get()
  {
    return std::get<k>(std::tie(matrix, indices, regions, coefficient, mass));
  }
  template <std::size_t k>
  const auto &get() const
  {
    return std::get<k>(std::tie(matrix, indices, regions, coefficient, mass));
  }
  /// @endcond
};
} // namespace emi

/// @cond
template <>
struct std::tuple_size<emi::LocalProblem> : std::integral_constant<std::size_t, 5>
{
};

template <std::size_t k>
struct std::tuple_element<k, emi::LocalProblem>
    : std::remove_reference<decltype(std::declval<emi::LocalProblem>().get<k>())>
{
};
/// @endcond
