#pragma once

#include "algebra/distributed/vector.h"

#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_Operator.h>

#include <optional>

namespace emi::bddc
{
/**
 * Moves values between Epetra's vectors, in which each unknown has one owner, and our Vector, in
 * which every rank that holds an unknown has a copy. All members are collective.
 */
class Transfer
{
public:
  /// For a map that has each rank's owned unknowns in the order of @p layout. No rank sends any.
  explicit Transfer(const IndexLayout &layout);

  /// For any @p map, whose indices are the global indices of @p layout.
  Transfer(const Epetra_Map &map, const IndexLayout &layout);

  void read(const double *source, Vector &target) const;
  void write(const Vector &source, double *target) const;

  const Epetra_Map map;

private:
  std::optional<Epetra_Import> to_layout;
};

/**
 * A symmetric linear map on Vector, as an `Epetra_Operator`.
 *
 * deal.II's wrappers turn `vmult` into `ApplyInverse`, so that is where the map is applied, whether
 * it is a preconditioner or a matrix. Epetra's vectors are copied in and out. The views that
 * on_views() makes are not.
 */
class EpetraOperator final : public Epetra_Operator
{
public:
  /// The vectors of @p action are on @p layout, which must outlive the operator.
  EpetraOperator(const char *label, std::shared_ptr<const Transfer> transfer,
                 const IndexLayout &layout, LinearMap action);

  int ApplyInverse(const Epetra_MultiVector &x, Epetra_MultiVector &y) const override;

  /// The number of vectors that ApplyInverse() has worked on.
  std::uint64_t n_applications() const { return count; }

  /// Not available, which Epetra signals by a negative value.
  int Apply(const Epetra_MultiVector &, Epetra_MultiVector &) const override { return -1; }

  int SetUseTranspose(const bool use) override
  {
    transposed = use;
    return 0;
  }

  bool UseTranspose() const override { return transposed; }
  bool HasNormInf() const override { return false; }
  double NormInf() const override { return 0; }
  const char *Label() const override { return label; }
  const Epetra_Comm &Comm() const override { return transfer->map.Comm(); }
  const Epetra_Map &OperatorDomainMap() const override { return transfer->map; }
  const Epetra_Map &OperatorRangeMap() const override { return transfer->map; }

private:
  const char *label;
  std::shared_ptr<const Transfer> transfer;
  const IndexLayout &layout;
  LinearMap action;
  mutable std::optional<Vector> in, out; ///< Made when the first vector needs copying.
  mutable std::uint64_t count = 0;
  bool transposed = false;
};

/// Lets a solver on Vector use an operator on the interface: `vmult` is ApplyInverse() on views.
LinearMap on_views(const Epetra_Operator &on_interface);
} // namespace emi::bddc
