#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace emi
{
/**
 * Sets the variables that Open MPI reads as it starts. It must live until MPI has ended.
 *
 * A run without a launcher stays out of the temporary directory that Open MPI's runs share. In
 * version 4 the first to end removes that directory, and in version 5 each leaves a folder in it.
 */
class MpiEnvironment
{
public:
  MpiEnvironment();
  MpiEnvironment(const MpiEnvironment &) = delete;
  MpiEnvironment &operator=(const MpiEnvironment &) = delete;
  ~MpiEnvironment();

  /// Once MPI has started without a launcher. What it and we have set would mislead the programs
  /// that this process starts, such as `mpirun`.
  void restore() const;

private:
  std::optional<std::map<std::string, std::string>> original;
  std::filesystem::path scratch;
};
} // namespace emi
