#include "calls.h"

#include <emi/base/host.h>

#include <malloc.h>
#include <mutex>
#include <utility>

namespace emi::python
{
namespace
{
std::mutex library_lock;

/// A signal's handler, or the garbage collector, can run Python in the middle of a call.
thread_local bool is_in_library = false;

py::str decoded(const std::string &text)
{
  return py::bytes(text).attr("decode")("utf-8", "replace");
}
} // namespace

void call_library(const std::function<void()> &work)
{
  if (is_in_library)
    throw Error(Status::other,
                "deal.EMI cannot be called from a signal's handler while it is at work.");
  const py::gil_scoped_release released;
  const std::lock_guard lock(library_lock);
  const SingleThreaded one_thread;
  is_in_library = true;
  try
  {
    work();
  }
  catch (const std::exception &exception)
  {
    is_in_library = false;
    throw as_error(exception);
  }
  catch (...)
  {
    is_in_library = false;
    throw Error(Status::other, "A library that deal.EMI uses has failed.");
  }
  is_in_library = false;
}

void discard(const std::function<void()> &destroy) noexcept
{
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  if (has_ended != 0)
    return;
  // Python may not switch threads while it shuts down, and then no other is at work.
  std::unique_lock lock(library_lock, std::defer_lock);
  if (!is_in_library && !lock.try_lock())
  {
    PyThreadState *state = PyEval_SaveThread();
    lock.lock();
    PyEval_RestoreThread(state);
  }
  destroy();
  // Or the heap would stay as large as the largest run has made it.
  malloc_trim(0);
}

Simulation::Options Listener::options(const std::string &title, const bool resume,
                                      const bool overwrite)
{
  const auto stops = [this] { return poll(); };
  return {resume, overwrite, title, prints ? &messages : nullptr, &warnings, stops, stops};
}

void Listener::print()
{
  if (messages.tellp() <= 0)
    return;
  const py::str text = decoded(messages.str());
  messages.str("");
  py::print(text, py::arg("end") = "", py::arg("flush") = true);
}

bool Listener::poll()
{
  const py::gil_scoped_acquire acquired;
  try
  {
    if (!raised && PyErr_CheckSignals() != 0)
      throw py::error_already_set();
    print();
  }
  catch (const py::error_already_set &error)
  {
    raised = error;
  }
  return raised.has_value();
}

void Listener::call(const std::function<Status()> &work)
{
  Status status = Status::done;
  try
  {
    call_library([&] { status = work(); });
  }
  catch (const Error &error)
  {
    if (!raised && error.status() != Status::interrupted)
    {
      print();
      throw;
    }
    status = Status::interrupted;
  }
  const std::optional<py::error_already_set> exception = std::exchange(raised, std::nullopt);
  print();
  if (exception)
    throw py::error_already_set(*exception);
  // The signal has come to another rank.
  if (status == Status::interrupted)
  {
    PyErr_SetNone(PyExc_KeyboardInterrupt);
    throw py::error_already_set();
  }
}

py::bytes Listener::take_warnings()
{
  return std::exchange(warnings, {}).str();
}
} // namespace emi::python
