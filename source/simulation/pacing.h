#pragma once

#include "output/report/run_summary.h"
#include "simulation/isolated_patch.h"

namespace emi
{
/**
 * Paces a cell until its state repeats, from beat to beat or over several, and says how that ended.
 * Returns the tick at which the recorded run begins.
 */
std::uint64_t pace(IsolatedPatch &cell, Setup &setup, const SingleCellSettings &settings,
                   RunSummary &summary);
} // namespace emi
