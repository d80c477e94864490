#pragma once

#include "algebra/dense_matrix.h"
#include "discretization/contact_terms.h"
#include "resolution/cell_network.h"

#include <emi/discretization/tissue.h>

namespace emi
{
/// A subdomain names at most 2 to this power of unknowns.
constexpr unsigned local_bits = 20;

/// The global index of a subdomain's port or hat @p k. It does not depend on the ranks.
inline GlobalIndex unknown_of(const std::int64_t subdomain, const unsigned k)
{
  return static_cast<GlobalIndex>(subdomain) << local_bits | k;
}

/// What is left of a cell. Equal cells in equal surroundings share one.
struct CellCircuit
{
  /// A patch, or a part of a junction. Its unknown is the mean potential over it.
  struct Port
  {
    Point centre; ///< In the coordinates of the cell's shape.
    double along = 0;
    double area = 0;        ///< In cm^(dim − 1).
    double capacitance = 0; ///< The integrals over that area.
    double conductance = 0;
    bool is_axial = false; ///< Whether most of it is a junction at an end.
  };

  unsigned n_patches() const { return taps.n_rows(); }
  unsigned n_hats() const { return taps.n_columns; }

  std::vector<Port> ports; ///< The patches come first.

  /// A on the ports: the currents into them that their potentials need.
  std::shared_ptr<const DenseMatrix> stiffness;

  /// For each patch, its shares of the hats that the cell touches. They sum to one.
  SparseMatrix taps;

  double n_slices = 2; ///< Along its axis; at least two.
};

/// What is left of a piece of bath, on its hats.
struct PieceCircuit
{
  SparseMatrix stiffness;
  std::vector<double> volumes; ///< In µm^dim.
};

/**
 * This rank's part of a reduced tissue, as a network of conductances and capacitors.
 *
 * The current through each port of a cell is taken to be even over it. A cell is then known exactly
 * by a small dense matrix between its ports. A link joins two ports that face each other across a
 * junction. A patch's capacitance is spread over the hats of the bath behind it, by its taps.
 */
struct Circuit
{
  struct Cell
  {
    Place place_of(const unsigned port) const
    {
      return {circuit->ports[port].centre + shift, tag, number, circuit->ports[port].along};
    }

    std::int64_t id;
    std::int64_t number;
    std::int64_t tag;
    Point shift;
    std::shared_ptr<const CellCircuit> circuit;
    unsigned first_hat; ///< In #cell_hats.
    unsigned first_link = 0;
    unsigned end_link = 0;
  };

  /// It belongs to the cell with the lower number, whose port has its coefficients.
  struct Link
  {
    GlobalIndex other; ///< The port that it leads to.
    std::int64_t other_tag;
    std::int32_t other_cell;
    unsigned port;
  };

  struct Piece
  {
    Point centre;
    std::shared_ptr<const PieceCircuit> circuit;
    unsigned first_hat; ///< In #piece_hats.
  };

  /// One for each cell that has ports, and one for each piece.
  std::vector<LocalProblem> local_problems(const MatrixFactors &factors, bool with_mass) const;

  /// The membrane nodes are the patches, cell by cell. Both refer to this object.
  std::unique_ptr<ContactTerms> contact_terms(const IndexLayout &layout,
                                              const MatrixFactors &b) const;
  std::unique_ptr<JunctionTerms> junction_terms(const IndexLayout &layout) const;

  /// See TissueSampling::CurrentReader. @p junction_of_link says which links are summed.
  std::function<void(const Vector &, const double *, double *)>
  junction_currents(const IndexLayout &layout, std::vector<unsigned> junction_of_link,
                    std::size_t n_junctions) const;

  std::unique_ptr<CellNetwork> network(const IndexLayout &layout,
                                       const std::vector<unsigned> &junction_of_link) const;

  std::vector<Cell> cells;
  std::vector<Link> links;
  std::vector<Piece> pieces;
  std::vector<GlobalIndex> cell_hats;
  std::vector<GlobalIndex> piece_hats;
};

/// Appends those of @p n indices to @p list that it lacks from @p first on. Returns where each is.
std::vector<unsigned> append_distinct(std::vector<GlobalIndex> &list, std::size_t first,
                                      const GlobalIndex *indices, unsigned n);
} // namespace emi
