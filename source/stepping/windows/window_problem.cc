#include "stepping/windows/window_problem.h"

namespace emi
{
Elements::Elements(const Window &window, const SparseMatrix &rows, const Vector &u,
                   const Vector &slopes)
    : columns(first_own_column)
{
  voltages.n_columns = window.positions.size();
  voltages.columns.reserve(rows.columns.size());
  voltages.values.reserve(rows.columns.size());
  for (unsigned i = 0; i < rows.n_rows(); ++i)
  {
    columns[start].push_back(rows.row_times(i, u.data()));
    columns[slope].push_back(rows.row_times(i, slopes.data()));
    for (unsigned k = rows.row_start[i]; k < rows.row_start[i + 1]; ++k)
      if (const unsigned slot = window.slot_of[rows.columns[k]]; slot != no_index)
      {
        voltages.columns.push_back(slot);
        voltages.values.push_back(rows.values[k]);
      }
    voltages.row_start.push_back(voltages.columns.size());
  }
}

void Elements::find_voltages(const unsigned ticks, const Vector &deviations,
                             std::vector<double> &values) const
{
  values.resize(size());
  for (unsigned i = 0; i < size(); ++i)
    values[i] =
        columns[start][i] + ticks * columns[slope][i] + voltages.row_times(i, deviations.data());
}

void Elements::add_flows(const double *flows, Vector &summand) const
{
  for (unsigned i = 0; i < size(); ++i)
  {
    const double flow = flows[i];
    for (unsigned k = voltages.row_start[i], end = voltages.row_start[i + 1]; k < end; ++k)
      summand[voltages.columns[k]] += voltages.values[k] * flow;
  }
}
} // namespace emi
