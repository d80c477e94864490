#include "solvers/mumps.h"

#include "base/machine.h"
#include "base/signal_guard.h"

#include <emi/base/error.h>

#include <dmumps_c.h>

#include <array>
#include <climits>

namespace emi
{
struct Mumps::Instance : DMUMPS_STRUC_C
{
  enum class Job
  {
    end = -2,
    start = -1,
    analyze = 1,
    factorize = 2,
    solve = 3
  };

  Instance(MPI_Comm comm, const int spare_workspace) : DMUMPS_STRUC_C{}
  {
    use_threads({});
    comm_fortran = MPI_Comm_c2f(comm);
    par = 1;
    sym = 1;
    run(Job::start);
    control(1) = control(2) = control(3) = control(4) = 0; // no output
    control(18) = 3;                                       // entries come from all ranks
    control(14) = spare_workspace;
  }

  Instance(const Instance &) = delete;
  Instance &operator=(const Instance &) = delete;

  ~Instance()
  {
    // After an error on some ranks, the others would never join this collective call.
    if (std::uncaught_exceptions() == 0)
    {
      job = static_cast<int>(Job::end);
      dmumps_c(this);
    }
  }

  /// ICNTL(i) of the MUMPS manual.
  MUMPS_INT &control(const int i) { return icntl[i - 1]; }

  void run(const Job task)
  {
    job = static_cast<int>(task);
    dmumps_c(this);
    // The analysis only estimates the workspace. All ranks see the same INFOG(1).
    const auto lacks_workspace = [&]
    {
      const std::array codes{-8, -9, -14, -15, -17, -20};
      return task == Job::factorize && std::count(codes.begin(), codes.end(), infog[0]) > 0;
    };
    for (; lacks_workspace() && n_retries < 8; ++n_retries)
    {
      control(14) = 2 * std::max(control(14), 20);
      dmumps_c(this);
    }
    if (infog[0] == -5 || infog[0] == -7 || infog[0] == -13 || lacks_workspace())
      throw Error(Status::other, "MUMPS ran out of memory. Use the method bddc.");
    if (infog[0] < 0)
      throw NumericalError("MUMPS failed with INFOG(1) = ", infog[0], " and INFOG(2) = ", infog[1],
                           ".");
  }

  unsigned n_retries = 0;
};

Mumps::Mumps(const IndexLayout &layout, const SparseMatrix &share, const int spare_workspace)
    : instance(std::make_unique<Instance>(layout.communicator(), spare_workspace))
{
  if (layout.global_size() >= INT_MAX)
    throw InputError("The system is too large for MUMPS. Use the method bddc.");

  const std::vector<GlobalIndex> numbers = layout.consecutive_numbers();
  std::vector<MUMPS_INT> rows;
  std::vector<MUMPS_INT> columns;
  std::vector<double> values;
  share.for_each(
      [&](const unsigned i, const unsigned j, const double value)
      {
        if (numbers[j] > numbers[i])
          return;
        rows.push_back(static_cast<MUMPS_INT>(numbers[i] + 1));
        columns.push_back(static_cast<MUMPS_INT>(numbers[j] + 1));
        values.push_back(value);
      });
  instance->n = static_cast<MUMPS_INT>(layout.global_size());
  instance->nnz_loc = static_cast<MUMPS_INT8>(values.size());
  instance->irn_loc = rows.data();
  instance->jcn_loc = columns.data();
  instance->a_loc = values.data();
  {
    const SignalGuard guard;
    instance->run(Instance::Job::analyze);
  }
  instance->run(Instance::Job::factorize);
}

unsigned Mumps::n_retries() const
{
  return instance->n_retries;
}

Mumps::~Mumps() = default;

void Mumps::solve(const Vector &rhs, Vector &solution)
{
  MPI_Comm comm = rhs.layout().communicator();
  const unsigned n = rhs.layout().n_owned();
  std::vector<double> whole = mpi::gather<double>(comm, {rhs.data(), rhs.data() + n});
  instance->rhs = whole.data();
  instance->run(Instance::Job::solve);
  mpi::scatter(comm, whole.data(), solution.data(), n);
  rhs.layout().copy_from_owners(solution.data());
}
} // namespace emi
