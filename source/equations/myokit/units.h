#pragma once

#include "equations/model_file/units.h"

namespace emi::myokit
{
/// Units such as `mV`, `1/ms` or `g*m^2/s^3/A (1000)`; nothing if the text is not of that form.
std::optional<model_file::Units> parse_units(const std::string &text);
} // namespace emi::myokit
