#pragma once

#include "base/mpi.h"

#include <emi/base/error.h>

#include <iostream>

namespace emi
{
/// Talks to the user from rank 0, and is silent on the others.
class Console
{
public:
  Console(MPI_Comm comm, std::ostream *messages, std::ostream *warnings)
      : messages(mpi::rank(comm) == 0 ? messages : nullptr),
        warnings(mpi::rank(comm) == 0 ? warnings : nullptr)
  {
  }

  template <typename... Parts>
  void say(const Parts &...parts) const
  {
    if (messages != nullptr)
      *messages << concatenate(parts..., "\n") << std::flush;
  }

  template <typename... Parts>
  void warn(const Parts &...parts) const
  {
    if (warnings != nullptr)
      *warnings << concatenate("Warning: ", parts..., "\n") << std::flush;
  }

  /// Null if nothing is to be printed.
  std::ostream *stream() const { return messages; }

private:
  std::ostream *messages;
  std::ostream *warnings;
};
} // namespace emi
