#pragma once

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

/// Everything of deal.EMI.
namespace emi
{
/// The exit statuses of the program.
enum class Status
{
  done = 0,
  other = 1,
  bad_input = 2,
  numerical_failure = 3,
  interrupted = 4
};

/// Streams all arguments into one string, in the same way in every locale.
template <typename... Parts>
std::string concatenate(const Parts &...parts)
{
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return text.str();
}

/// An error whose message is written for the user: the cause, the place and the remedy.
class Error : public std::runtime_error
{
public:
  /// An error that ends the program with @p status.
  Error(const Status status, const std::string &message) : runtime_error(message), code(status) {}

  /// The exit status that this error stands for.
  Status status() const { return code; }

private:
  Status code;
};

/// The user's parameters or files are at fault.
class InputError : public Error
{
public:
  /// The message is all arguments in a row.
  template <typename... Parts>
  explicit InputError(const Parts &...parts) : Error(Status::bad_input, concatenate(parts...))
  {
  }
};

/// The computation broke down.
class NumericalError : public Error
{
public:
  /// The message is all arguments in a row.
  template <typename... Parts>
  explicit NumericalError(const Parts &...parts)
      : Error(Status::numerical_failure, concatenate(parts...))
  {
  }
};
} // namespace emi
