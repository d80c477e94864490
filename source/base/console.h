#pragma once

#include "base/mpi.h"

#include <emi/base/error.h>

#include <algorithm>
#include <iostream>
#include <memory>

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
    const std::string text = concatenate(parts...);
    remember(text);
    if (warnings != nullptr)
      *warnings << concatenate("Warning: ", text, "\n") << std::flush;
  }

  /// Adds a warning to those that were given, without printing it.
  void remember(const std::string &text) const
  {
    constexpr std::size_t most = 1000;
    if (given->size() < most && std::find(given->begin(), given->end(), text) == given->end())
      given->push_back(text);
  }

  /// The distinct warnings so far, of this console and its copies.
  const std::vector<std::string> &warnings_given() const { return *given; }

  /// Null if nothing is to be printed.
  std::ostream *stream() const { return messages; }

private:
  std::ostream *messages;
  std::ostream *warnings;
  std::shared_ptr<std::vector<std::string>> given = std::make_shared<std::vector<std::string>>();
};
} // namespace emi
