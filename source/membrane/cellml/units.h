#pragma once

#include "membrane/cellml/document.h"

namespace emi::cellml
{
/// A multiple of a product of base units.
struct Units
{
  /// The units that @p user, an element in @p component, calls @p name. Throws InputError.
  static Units named(const std::string &name, const Document &document,
                     const pugi::xml_node &component, const pugi::xml_node &user);

  /// One of the units that CellML has built in.
  static Units standard(const std::string &name);

  bool is_like(const Units &other) const;

  double scale = 1;
  std::map<std::string, double> powers;
};
} // namespace emi::cellml
