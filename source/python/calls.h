#pragma once

#include <emi/simulation/simulation.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>
#include <sstream>

namespace emi::python
{
namespace py = pybind11;

/// Runs @p work while other threads run Python. The library serves one thread at a time.
void call_library(const std::function<void()> &work);

/// Destroys an object of the library in the same way. Once MPI has ended, it is left to the system.
void discard(const std::function<void()> &destroy) noexcept;

/// The ranks of a run. Constructing the first starts MPI.
struct Ranks
{
  /// @p handle is that of Fortran, as mpi4py gives it. Without one, they are all ranks.
  explicit Ranks(std::optional<int> handle);

  MPI_Comm comm;
};

/// Takes what the library says, and tells it to stop once a signal has raised an exception.
class Listener
{
public:
  explicit Listener(const bool prints) : prints(prints) {}

  /// They refer to this object.
  Simulation::Options options(const std::string &title, bool resume, bool overwrite);

  /// Like call_library(). Raises KeyboardInterrupt, or what a signal's handler has, if it was
  /// stopped.
  void call(const std::function<Status()> &work);

  py::bytes take_warnings();

private:
  bool poll();
  void print();

  bool prints;
  std::ostringstream messages;
  std::ostringstream warnings;
  std::optional<py::error_already_set> raised;
};

/// A copy that numpy can take over. Without numpy's C interface, the module suits all its versions.
template <typename T>
py::bytearray to_bytes(const std::vector<T> &values)
{
  return {reinterpret_cast<const char *>(values.data()), values.size() * sizeof(T)};
}

/// A copy of a flat, contiguous array whose items are T.
template <typename T>
std::vector<T> to_vector(const py::buffer &buffer)
{
  const py::buffer_info info = buffer.request();
  if (info.ndim != 1 || info.itemsize != sizeof(T) ||
      (info.size > 1 && info.strides[0] != sizeof(T)))
    throw py::type_error("The array must be flat and contiguous, with items of the right type.");
  const T *first = static_cast<const T *>(info.ptr);
  return {first, first + info.size};
}

void define_parameters(py::module_ &module);
void define_runs(py::module_ &module);
void define_bddc(py::module_ &module);
} // namespace emi::python
