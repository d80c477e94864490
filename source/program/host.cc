#include <emi/base/host.h>

#include "base/machine.h"
#include "program/mpi_environment.h"

#include <deal.II/base/exceptions.h>
#include <deal.II/base/multithread_info.h>

#include <p4est_base.h>

namespace emi
{
namespace
{
std::optional<MpiEnvironment> host_environment;
} // namespace

bool start_mpi()
{
  int is_running = 0;
  int has_ended = 0;
  MPI_Initialized(&is_running);
  MPI_Finalized(&has_ended);
  if (has_ended != 0)
    throw Error(Status::other, "MPI has been finalised, and cannot start again in this process.");
  if (!host_environment)
  {
    host_environment.emplace();
    if (int provided = 0; is_running == 0)
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    host_environment->restore();
    dealii::MultithreadInfo::set_thread_limit(1);
  }
  if (p4est_package_id < 0)
    p4est_init(nullptr, SC_LP_SILENT);
  return is_running == 0;
}

void stop_mpi()
{
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  if (has_ended == 0)
    MPI_Finalize();
}

SingleThreaded::SingleThreaded()
{
  const Threads before = use_threads({});
  blas_threads = before.of_blas;
  openmp_levels = before.openmp_levels;
}

SingleThreaded::~SingleThreaded()
{
  use_threads({blas_threads, openmp_levels});
}

Error as_error(const std::exception &exception)
{
  if (const auto *error = dynamic_cast<const Error *>(&exception))
    return *error;
  if (dynamic_cast<const std::bad_alloc *>(&exception) != nullptr)
    return out_of_memory();
  if (const auto *from_library = dynamic_cast<const dealii::ExceptionBase *>(&exception))
  {
    std::ostringstream text;
    from_library->print_info(text);
    return {Status::other, "deal.II failed: " + text.str()};
  }
  return {Status::other, exception.what()};
}
} // namespace emi
