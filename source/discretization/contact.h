#pragma once

#include "algebra/sparse_tools.h"

#include <emi/discretization/tissue.h>

namespace emi
{
/// A multiple of a matrix. Contacts with equal faces share the matrix.
struct ScaledMatrix
{
  std::shared_ptr<const SparseMatrix> matrix;
  double factor = 0;
};

/// The summands of a contact's matrices: one for each pair of faces that touch.
struct ContactSummands
{
  unsigned size() const { return ends.size(); }
  unsigned begin(const unsigned s) const { return s == 0 ? 0 : ends[s - 1]; }

  std::vector<SparseMatrix::Entry> entries; ///< Of the mass, without its factor.
  std::vector<unsigned> ends;               ///< Of each summand's entries.
  std::vector<double> capacitance;          ///< The coefficient of each summand.
  std::vector<double> conductance;

  // Only for a gated junction, on the rank of its plus side.
  std::vector<Place> places;
  std::vector<unsigned> faces;
};

/**
 * Where a cell meets a piece of bath, or a cell with a higher number.
 *
 * The jump is [u] = Σ_s (u[plus_s] − u[minus_s]) ψ_s. Where the faces match, a slot s pairs the
 * unknowns of both sides. Elsewhere a slot has the unknown and the basis function of one side.
 * The matrices hold ∫ ψ_s ψ_t in cm^(dim − 1), and all have one pattern. The subdomains #plus_id
 * and #minus_id each take half of them.
 *
 * A junction with a cleft has three further contacts between the same two subdomains: the disc of
 * each cell, and the cleft itself. Their summands belong to the junction's, one to one.
 */
struct Contact
{
  enum class Kind : std::uint8_t
  {
    membrane,
    junction,
    disc, ///< A membrane whose minus side is a cleft.
    cleft ///< It has a minus side only. Its matrices hold ∫ ∇ψ_s · ∇ψ_t, and conduct with σ_c w.
  };

  bool is_membrane() const { return kind == Kind::membrane || kind == Kind::disc; }
  bool is_junction() const { return kind == Kind::junction; }

  /// What multiplies #conductance. A cleft conducts as a part of A, and not of G.
  double conductance_factor(const MatrixFactors &factors) const
  {
    return kind == Kind::cleft ? factors.stiffness : factors.conductance;
  }

  Kind kind = Kind::membrane;
  std::int64_t plus_id = 0;
  std::int64_t minus_id = 0;
  std::int64_t plus_cell = 0;
  std::int64_t minus_cell = 0; ///< A cleft counts as bath.
  std::vector<GlobalIndex> plus;
  std::vector<GlobalIndex> minus;
  ScaledMatrix mass;
  ScaledMatrix capacitance;
  ScaledMatrix conductance;
  ContactSummands summands; ///< Only if a side has Pieces, or the junction is gated.

  // Only on the rank of the plus side.
  int minus_rank = 0;
  unsigned subdomain = 0;
  std::vector<unsigned> plus_nodes;     ///< In the surface of the plus side, or no_index.
  std::vector<unsigned> membrane_nodes; ///< For a membrane: in Coupling::membrane, or no_index.
  std::vector<unsigned> faces;          ///< Those of the plus side that take part.
  std::vector<double> volumes;          ///< For a cleft: ∫ w ψ_s, in µm^dim.
};
} // namespace emi
