#pragma once

#include "equations/cellml/document.h"
#include "equations/model_file/units.h"

namespace emi::cellml
{
using model_file::Units;

/// The units that @p user, an element in @p component, calls @p name. Throws InputError.
Units units_named(const std::string &name, const Document &document,
                  const pugi::xml_node &component, const pugi::xml_node &user);
} // namespace emi::cellml
