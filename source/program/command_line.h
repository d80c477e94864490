#pragma once

#include <map>
#include <string>
#include <vector>

namespace emi
{
/// The arguments of the program `emi`.
class CommandLine
{
public:
  /// Throws InputError for options that are unknown, incomplete or at odds with each other.
  explicit CommandLine(const std::vector<std::string> &arguments);

  bool has(const std::string &flag) const { return options.count(flag) != 0; }

  /// What followed each use of a flag.
  std::vector<std::string> values(const std::string &flag) const;

  /// For a flag that is given once at most; empty if it is not.
  std::string value(const std::string &flag) const { return has(flag) ? values(flag)[0] : ""; }

  /// The text of `--help`.
  static const char *usage();

  std::string file;

private:
  void check_combinations() const;

  std::map<std::string, std::vector<std::string>> options;
};
} // namespace emi
