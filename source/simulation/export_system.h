#pragma once

#include "algebra/distributed/unassembled_system.h"
#include "algebra/distributed/vector.h"

namespace emi
{
/// Writes K and a right-hand side as `matrix.mtx` and `rhs.mtx`, in Matrix Market form. Collective.
void export_system(const UnassembledSystem &system, const Vector &rhs,
                   const std::string &directory);
} // namespace emi
