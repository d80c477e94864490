#pragma once

#include "parameters/expression.h"

namespace emi
{
/// The field with one of @p values for each cell, by its number. Throws InputError for a value that
/// the entry does not take.
Field field_of_cells(std::shared_ptr<const std::vector<double>> values,
                     const ExpressionEntry &entry);
} // namespace emi
