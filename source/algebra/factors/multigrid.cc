#include "algebra/factors/multigrid.h"

#include "algebra/distributed/unassembled_system.h"
#include "algebra/factors/shift_cache.h"

#include <emi/base/error.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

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

/// ML's large arrays do not fit into the gaps that earlier ones have left in the heap.
void release_gaps()
{
#ifdef __GLIBC__
  malloc_trim(0);
#endif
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

  using Cycle = ML_Epetra::MultiLevelPreconditioner;

  std::unique_ptr<Cycle> build_cycle() const
  {
    if (constexpr int large = 1000000; matrix->NumMyNonzeros() > large)
      release_gaps();
    auto made = std::make_unique<Cycle>(*matrix, options);
    if (made->IsPreconditionerComputed() == 0)
      throw NumericalError("ML could not build its multigrid hierarchy.");
    return made;
  }

  Epetra_MpiComm comm;
  Epetra_Map map;
  Teuchos::ParameterList options;
  std::vector<double> smooth_vector;
  std::unique_ptr<Epetra_CrsMatrix> matrix;
  // The entries of M, and where each lies among those of #matrix.
  std::vector<double> mass;
  std::vector<unsigned> mass_places;
  double shift = 0;

  ShiftCache<Cycle> cycles{2};
  Cycle *cycle = nullptr;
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
  Teuchos::ParameterList &list = trilinos->options = parameter_list(settings);
  // Not quite zero, since ML divides by the vector's norm on each aggregate.
  trilinos->smooth_vector.assign(layout.n_owned() + 1, 1.);
  for (unsigned i = 0; i < layout.n_owned() && !is_nodal.empty(); ++i)
    trilinos->smooth_vector[i] = is_nodal[i] != 0 ? 1 : 1e-6;
  list.set("null space: type", "pre-computed");
  list.set("null space: dimension", 1);
  list.set("null space: vectors", trilinos->smooth_vector.data());
  set_shift(0);
}

void Multigrid::set_mass(const SparseMatrix &share)
{
  SparseMatrix rows = assemble_owned_rows(layout, share);
  const Epetra_CrsMatrix &matrix = *trilinos->matrix;
  trilinos->mass_places.reserve(rows.values.size());
  unsigned first = 0;
  for (unsigned i = 0; i < rows.n_rows(); ++i)
  {
    int length = 0;
    int *columns = nullptr;
    matrix.Graph().ExtractMyRowView(static_cast<int>(i), length, columns);
    for (unsigned k = rows.row_start[i]; k < rows.row_start[i + 1]; ++k)
      trilinos->mass_places.push_back(
          first +
          (std::find(columns, columns + length, matrix.LCID(static_cast<int>(rows.columns[k]))) -
           columns));
    first += length;
  }
  trilinos->mass = std::move(rows.values);
}

void Multigrid::set_shift(const double shift)
{
  // ML reads the finest matrix where it is, and FillComplete() has put its rows into one array.
  if (const double change = shift - std::exchange(trilinos->shift, shift);
      change != 0 && !trilinos->mass.empty())
  {
    double *values = (*trilinos->matrix)[0];
    for (std::size_t k = 0; k < trilinos->mass.size(); ++k)
      values[trilinos->mass_places[k]] += change * trilinos->mass[k];
  }
  trilinos->cycle =
      &trilinos->cycles.get(layout.communicator(), shift, [&] { return trilinos->build_cycle(); });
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
