#pragma once

#include "membrane/membrane.h"

#include <emi/output/output.h>

namespace emi
{
/// Gives the present variance of v within each patch, region by region.
using PatchVariances = std::function<std::vector<double>()>;

/// Gives the warning for a time in ms, the standard deviation of v in mV, and a cell.
using PatchWarning = std::function<std::string(const std::string &, double, std::int64_t)>;

/// An output that warns, once, if v varies too much within the patches of @p membrane.
std::unique_ptr<Output> patch_watch(const Membrane &membrane, PatchVariances variances,
                                    PatchWarning warning);
} // namespace emi
