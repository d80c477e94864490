#include "algebra/factors/multigrid.h"

#include "algebra/distributed/unassembled_system.h"

#include <emi/base/error.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

namespace emi
{
namespace
{
std::unique_ptr<Epetra_CrsMatrix> to_epetra(const SparseMatrix &rows, const Epetra_Map &map)
{
  std::vector<int> lengths(rows.n_rows() + 1);
  for (unsigned i = 0; i < rows.n_rows(); ++i)
    lengths[i] = static_cast<int>(rows.row_start[i + 1] - rows.row_start[i]);
  auto matrix = std::make_unique<Epetra_CrsMatrix>(Copy, map, lengths.data(), true);
  for (unsigned i = 0; i < rows.n_rows(); ++i)
    matrix->InsertGlobalValues(map.GID(static_cast<int>(i)), lengths[i],
                               &rows.values[rows.row_start[i]],
                               reinterpret_cast<const int *>(&rows.columns[rows.row_start[i]]));
  matrix->FillComplete();
  return matrix;
}

Teuchos::ParameterList parameter_list(const Multigrid::Settings &settings)
{
  Teuchos::ParameterList list;
  ML_Epetra::SetDefaults("SA", list);
  list.set("ML output", 0);
  list.set("max levels", 12);
  list.set("aggregation: type", "Uncoupled");
  list.set("aggregation: threshold", settings.threshold);
  list.set("smoother: type", settings.gauss_seidel ? "symmetric Gauss-Seidel" : "Chebyshev");
  list.set("smoother: sweeps", static_cast<int>(settings.sweeps));
  list.set("smoother: Chebyshev alpha", 10.);
  list.set("coarse: type", "Amesos-KLU");
  list.set("coarse: max size", 1000);
  return list;
}
} // namespace

struct Multigrid::Trilinos
{
  explicit Trilinos(const IndexLayout &layout)
      : comm(layout.communicator()), map(-1, static_cast<int>(layout.n_owned()), 0, comm)
  {
  }

  Epetra_MpiComm comm;
  Epetra_Map map;
  std::vector<double> smooth_vector;
  std::unique_ptr<Epetra_CrsMatrix> matrix;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
};

Multigrid::Multigrid(const IndexLayout &layout, SparseMatrix share, const NullSpace &null_space,
                     const Settings &settings, const std::vector<char> &is_nodal)
    : layout(layout),
      null_space(null_space),
      trilinos(std::make_unique<Trilinos>(layout)),
      projected(layout.size() + 1)
{
  null_space.ground(share);
  trilinos->matrix = to_epetra(assemble_owned_rows(layout, share), trilinos->map);
  share = {};
  Teuchos::ParameterList list = parameter_list(settings);
  // Not quite zero, since ML divides by the vector's norm on each aggregate.
  trilinos->smooth_vector.assign(layout.n_owned() + 1, 1.);
  for (unsigned i = 0; i < layout.n_owned() && !is_nodal.empty(); ++i)
    trilinos->smooth_vector[i] = is_nodal[i] != 0 ? 1 : 1e-6;
  list.set("null space: type", "pre-computed");
  list.set("null space: dimension", 1);
  list.set("null space: vectors", trilinos->smooth_vector.data());
  trilinos->cycle = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*trilinos->matrix, list);
  if (trilinos->cycle->IsPreconditionerComputed() == 0)
    throw NumericalError("ML could not build its multigrid hierarchy.");
}

Multigrid::~Multigrid() = default;

void Multigrid::vmult(double *solution, const double *rhs) const
{
  std::copy_n(rhs, layout.size(), projected.begin());
  null_space.project_out(projected.data());
  const Epetra_Vector b(View, trilinos->map, projected.data());
  Epetra_Vector x(View, trilinos->map, solution);
  trilinos->cycle->ApplyInverse(b, x);
  layout.copy_from_owners(solution);
  null_space.project_out(solution);
}
} // namespace emi
