#pragma once

#include <map>
#include <optional>
#include <string>

namespace emi::model_file
{
/// A multiple of a product of base units.
struct Units
{
  /// One of the SI's units, by the name that CellML gives it.
  static Units standard(const std::string &name);
  static bool is_standard(const std::string &name);

  bool is_like(const Units &other) const;
  void multiply(const Units &factor, double exponent);

  double scale = 1;
  std::map<std::string, double> powers;
};
} // namespace emi::model_file
