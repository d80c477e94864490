#pragma once

#include "algebra/distributed/null_space.h"
#include "algebra/distributed/vector.h"
#include "algebra/kernels/panel_matrix.h"

#include <emi/bddc/settings.h>

namespace emi::bddc
{
/**
 * Applies S_c⁻¹, exactly or not.
 *
 * It must be one fixed, symmetric linear map, or BDDC would be no preconditioner for CG. So an
 * inner iteration may not stop at a tolerance. Its vectors are on the layout of the CoarseProblem.
 */
class CoarseSolver
{
public:
  virtual ~CoarseSolver() = default;

  /// Takes this rank's summand of the right-hand side, and leaves the solution. Collective.
  virtual void solve(Vector &values) const = 0;

  virtual const char *name() const = 0;

  /// How many unknowns the problems on further levels have.
  virtual std::vector<std::uint64_t> further_levels() const { return {}; }

  /// See CoarseProblem::failure(), for the further levels.
  virtual std::string failure() const { return {}; }

  /// Zero if it is not known.
  virtual Cost cost() const { return {}; }
};

/// Factorises S_c, in part or whole on every rank. Throws NumericalError if that fails. Collective.
template <typename Number>
std::unique_ptr<CoarseSolver> direct_coarse_solver(const IndexLayout &layout, SparseMatrix share,
                                                   const NullSpace &null_space,
                                                   const std::vector<char> &is_nodal);

/// Keeps S_c spread over the ranks, and approximates its inverse with ML. Collective.
std::unique_ptr<CoarseSolver> multigrid_coarse_solver(const IndexLayout &layout,
                                                      const SparseMatrix &share,
                                                      const NullSpace &null_space,
                                                      const std::vector<char> &is_nodal);

/// Some subdomains' summand of S_c, and the positions of its rows in the coarse layout, ascending.
struct Aggregate
{
  std::vector<unsigned> positions;
  SparseMatrix matrix;
  unsigned n_subdomains;
};

/**
 * Keeps S_c unassembled, and approximates its inverse with BDDC on the @p aggregates. Their
 * matrices are those of Aggregation::sum(). That preconditioner is the one of the @p level.
 * Collective.
 */
std::unique_ptr<CoarseSolver> bddc_coarse_solver(const IndexLayout &layout,
                                                 std::vector<Aggregate> aggregates,
                                                 const std::vector<char> &is_nodal,
                                                 const Settings &settings, unsigned level);
} // namespace emi::bddc
