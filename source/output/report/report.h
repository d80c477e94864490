#pragma once

#include "output/report/run_summary.h"

namespace emi
{
/// Writes `summary.json` and `report.html` into @p directory, from which it reads the time series.
void write_summary_and_report(const std::string &directory, RunSummary &summary,
                              const std::string &title, const std::string &parameters);

/// Writes `report.html` around the @p data that its scripts show.
void write_report_page(const std::string &directory, const Json &data);
} // namespace emi
