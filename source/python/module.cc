// The module emi._core, which the Python files beside this one make convenient.

#include "calls.h"

#include <emi/base/host.h>
#include <emi/base/version.h>

#include <numeric>

namespace emi::python
{
namespace
{
bool ends_mpi = false;

void raise_in_python(std::exception_ptr thrown) // NOLINT(performance-unnecessary-value-param)
{
  try
  {
    std::rethrow_exception(std::move(thrown));
  }
  catch (const Error &error)
  {
    const char *name = error.status() == Status::bad_input           ? "InputError"
                       : error.status() == Status::numerical_failure ? "NumericalError"
                                                                     : "Error";
    const py::object message = py::bytes(error.what()).attr("decode")("utf-8", "replace");
    PyErr_SetObject(py::module_::import("emi.errors").attr(name).ptr(), message.ptr());
  }
}

int ask(const Ranks &ranks, int (*question)(MPI_Comm, int *))
{
  int answer = 0;
  call_library([&] { start_mpi(), question(ranks.comm, &answer); });
  return answer;
}

/// The numbers of all ranks in their order, on each.
py::bytearray gather_all(const Ranks &ranks, const py::buffer &own)
{
  const std::vector<double> values = to_vector<double>(own);
  std::vector<int> counts(ask(ranks, MPI_Comm_size));
  std::vector<double> all;
  call_library(
      [&]
      {
        const int count = static_cast<int>(std::min<std::size_t>(values.size(), INT_MAX));
        MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, ranks.comm);
        const std::int64_t total = std::accumulate(counts.begin(), counts.end(), std::int64_t{0});
        if (total >= INT_MAX)
          throw InputError("The tissue is too large for its arrays to be gathered on each rank.");
        std::vector<int> starts(counts.size());
        std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
        all.resize(total);
        MPI_Allgatherv(values.data(), count, MPI_DOUBLE, all.data(), counts.data(), starts.data(),
                       MPI_DOUBLE, ranks.comm);
      });
  return to_bytes(all);
}
} // namespace

Ranks::Ranks(const std::optional<int> handle) : comm(MPI_COMM_WORLD)
{
  call_library([&] { ends_mpi = start_mpi() || ends_mpi; });
  if (handle)
    comm = MPI_Comm_f2c(*handle);
  if (comm == MPI_COMM_NULL || comm == MPI_Comm())
    throw InputError("The communicator is null, or has been freed.");
}

PYBIND11_MODULE(_core, module)
{
  module.attr("version") = EMI_VERSION;
  py::register_local_exception_translator(raise_in_python);
  // By then the interpreter has destroyed its objects.
  Py_AtExit([] { ends_mpi ? stop_mpi() : void(); });
  module.def("abandon_mpi", [] { ends_mpi = false; });

  py::class_<Ranks>(module, "Ranks")
      .def(py::init<std::optional<int>>())
      .def("rank", [](const Ranks &ranks) { return ask(ranks, MPI_Comm_rank); })
      .def("size", [](const Ranks &ranks) { return ask(ranks, MPI_Comm_size); })
      .def("gather_all", gather_all);
  define_parameters(module);
  define_runs(module);
  define_bddc(module);
}
} // namespace emi::python
