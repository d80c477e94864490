#pragma once

#include "discretization/contact_terms.h"
#include "resolution/cell_network.h"
#include "resolution/tissue_anatomy.h"

namespace emi
{
class Stimulus;

/// A piece of bath, or a cleft.
struct MediumPart
{
  std::shared_ptr<const SparseMatrix> matrix; ///< Times #factor, it is the part's summand of A.
  double factor;
  std::vector<GlobalIndex> indices;
  std::vector<double> volumes; ///< In µm^dim.
  bool is_cleft;
};

/// What a time step needs of a tissue. Its matrices are singular on constants only.
class TissueEquations : public virtual TissueAnatomy
{
public:
  virtual std::vector<LocalProblem> local_problems(const MatrixFactors &factors,
                                                   bool with_mass) const = 0;

  /// B = c C + g G for the factors in @p b. The layout must hold all unknowns on contacts.
  virtual std::unique_ptr<ContactTerms> contact_terms(const IndexLayout &layout,
                                                      const MatrixFactors &b) const = 0;
  virtual std::unique_ptr<JunctionTerms> junction_terms(const IndexLayout &layout) const = 0;

  /// This rank's part of all that lies outside the cells.
  virtual std::vector<MediumPart> medium() const = 0;

  /// Null unless its cells have few unknowns. It refers to this object.
  virtual std::unique_ptr<CellNetwork> network(const IndexLayout & /*layout*/) const
  {
    return nullptr;
  }

  /// The least R_g C_g of any gap junction, in ms.
  virtual double gap_time_constant() const = 0;

  /// Sets the cells' unknowns to their values at the start, as this rank's summand of @p u.
  virtual void set_initial(Vector &u) const = 0;

  /// Calls `visit(c, position, value)` for the entries of @p u in each of cells(), cell by cell.
  using PotentialVisitor = std::function<void(std::size_t, const Point &, double &)>;
  virtual void visit_cell_potentials(Vector &u, const PotentialVisitor &visit) const = 0;

  /// The loads of a current, or the potentials that a stimulus fixes, at its level 1.
  struct Electrode
  {
    Combination values;
    std::vector<double> holding; ///< For a clamp: the potentials at its level 0.
  };

  /// For a stimulus that is no membrane current. Collective.
  virtual Electrode electrode(const Stimulus &stimulus) const = 0;

  /// The unknowns on the outer boundary of the bath, which ground a clamp. Collective.
  virtual std::vector<GlobalIndex> outer_boundary() const = 0;

  /// Adds flags for the unknowns that it reads beside those on contacts; see Solver::initialize().
  virtual void retain(const IndexLayout & /*layout*/, std::vector<char> & /*flags*/) const {}

  /// Where the largest of @p values lies, and its size. NaN is the largest of all.
  virtual std::pair<double, Place> largest(const Vector &values) const = 0;
};

/// The size by which TissueEquations::largest() compares.
inline double size_of_value(const double value)
{
  return std::isnan(value) ? Box::far : std::abs(value);
}
} // namespace emi
