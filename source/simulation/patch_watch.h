#pragma once

#include <emi/output/output.h>

namespace emi
{
/// Sets the present variance of v within each patch that has stepped, at one of its nodes.
using PatchVariances = std::function<void(std::vector<double> &at_nodes)>;

/// Gives the warning for a time in ms, the standard deviation of v in mV, and a cell.
using PatchWarning = std::function<std::string(const std::string &, double, std::int64_t)>;

/// An output that warns, once, if v varies too much within the patches.
std::unique_ptr<Output> patch_watch(PatchVariances variances, PatchWarning warning);
} // namespace emi
