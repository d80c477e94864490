#pragma once

#include "algebra/distributed/index_layout.h"
#include "algebra/distributed/null_space.h"

namespace emi
{
/**
 * A symmetric matrix K = Σ R_iᵀ K_i R_i that is given by its local problems on all ranks.
 *
 * It checks the problems, and cuts each into its connected pieces, the parts. A part is thus
 * singular on one constant at most, and is what the solvers treat as a subdomain. layout() has
 * every unknown of this rank's parts, and R_i is a part's list of positions in it.
 */
class UnassembledSystem
{
public:
  /// A connected piece of a LocalProblem.
  struct Part
  {
    std::shared_ptr<const SparseMatrix> matrix; ///< Equal matrices have one address.
    std::vector<unsigned> positions;            ///< Of its rows, in layout().
    std::vector<unsigned> regions;
    double coefficient;
    std::shared_ptr<const SparseMatrix> mass; ///< Null unless the system is to be shifted.
    std::vector<LocalProblem::Role> roles;
  };

  /// Throws InputError for problems that do not fit together. Collective.
  UnassembledSystem(MPI_Comm comm, std::vector<LocalProblem> problems);
  UnassembledSystem(const UnassembledSystem &) = delete;
  UnassembledSystem &operator=(const UnassembledSystem &) = delete;

  MPI_Comm communicator() const { return unknowns.communicator(); }
  const std::vector<Part> &parts() const { return part_list; }
  const IndexLayout &layout() const { return unknowns; }
  const NullSpace &null_space() const { return constants; }

  /// Whether any part on any rank has a mass, so that K + shift · M has a meaning.
  bool can_shift() const { return has_mass; }

  /// This rank's summand of @p factor · K + @p shift · M, on layout().
  SparseMatrix sum_of_parts(double shift = 0, double factor = 1) const;

private:
  void find_null_space();

  std::vector<Part> part_list;
  IndexLayout unknowns;
  NullSpace constants;
  bool has_mass = false;
};

/**
 * Adds up the ranks' summands of a matrix on @p layout. Returns the rows that this rank owns, with
 * the layout's consecutive numbers as columns. Collective.
 */
SparseMatrix assemble_owned_rows(const IndexLayout &layout, const SparseMatrix &share);
} // namespace emi
