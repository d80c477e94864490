#pragma once

#include <emi/base/parameters.h>
#include <emi/output/output.h>

namespace emi
{
/// A further output of the fields, beside the registered one. It reads the subsection `Output`.
std::unique_ptr<Output> make_fields(const Parameters &parameters);
} // namespace emi
