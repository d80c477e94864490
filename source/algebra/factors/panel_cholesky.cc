#include "algebra/factors/panel_cholesky.h"

#include "algebra/factors/panel_factorization.h"
#include "base/assertions.h"
#include "base/indices.h"

namespace emi
{
namespace
{
/// The panels that a solve reaches, without their rows of zeros.
template <typename Number>
PanelRows<Number> kept_panels(const PanelFactorization &factor)
{
  PanelRows<Number> panels;
  const unsigned first_panel = factor.first_kept / panel_width;
  const std::size_t most_rows =
      factor.start.back() - factor.start[first_panel] + panel_row_step * factor.start.size();
  panels.rows.reserve(most_rows);
  panels.values.reserve(most_rows * panel_width);
  for (unsigned p = first_panel; p + 1 < factor.start.size(); ++p)
  {
    for (std::size_t k = factor.start[p]; k < factor.start[p + 1]; ++k)
      if (const double *row = &factor.values[k * panel_width];
          std::any_of(row, row + panel_width, [](const double value) { return value != 0; }))
        panels.add_row(factor.rows[k] - factor.first_kept, row);
    panels.close_panel((p - first_panel) * panel_width);
  }
  return panels;
}
} // namespace

template <typename Number>
PanelCholesky<Number>::PanelCholesky(const SparseMatrix &k, const SparseMatrix &c,
                                     const FactorOptions &options)
    : n_border_rows(c.n_rows())
{
  const unsigned n = k.n_rows();
  AssertDimension(k.n_columns, n);
  Assert(options.is_used.empty() || options.is_used.size() == n,
         ExcMessage("Each unknown needs a flag."));
  if (n == 0)
    return;

  PanelFactorization factor(k, c, options.is_used, options.reinforce_weak_pivots);
  n_kept = factor.border - factor.first_kept;
  for (const unsigned position : factor.positions)
    positions.push_back(position < factor.first_kept ? no_index : position - factor.first_kept);
  if (const auto [rows, solutions] = options.border_solutions; rows != nullptr && !rows->empty())
    *solutions = factor.border_solutions(*rows);
  if (options.border_gram != nullptr)
    *options.border_gram = std::move(factor.gram);

  if constexpr (can_be_compact)
    if (!options.smoothest_vector.empty() &&
        factor.values.size() * sizeof(Number) >= options.compact_from_bytes)
    {
      std::vector<double> smoothest(work_size(), 0);
      for (unsigned i = 0; i < n; ++i)
        if (positions[i] != no_index)
          smoothest[positions[i]] = options.smoothest_vector[i];
      std::copy_n(options.smoothest_vector.begin() + n, n_border_rows,
                  smoothest.begin() + border());
      compact.emplace(factor, std::move(smoothest));
      return;
    }
  panels = PanelMatrix<Number>(kept_panels<Number>(factor));
}

template class PanelCholesky<float>;
template class PanelCholesky<double>;
} // namespace emi
