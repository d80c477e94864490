#include "algebra/kernels/chunked_matrix.h"

#include "base/hash.h"
#include "base/indices.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <unordered_map>
#include <unordered_set>

namespace emi
{
namespace
{
/// Without the last 16 bits, in which the rounding of coordinates shows.
std::uint64_t leading_bits(const double value)
{
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof(bits));
  return (bits + 0x5555) >> 16;
}

/// The rows by length within scopes, which keeps those of a chunk near each other.
std::vector<unsigned> order_of_rows(const SparseMatrix &matrix, const bool skips_empty)
{
  const auto length = [&](const unsigned i)
  { return matrix.row_start[i + 1] - matrix.row_start[i]; };
  std::vector<unsigned> order;
  for (unsigned i = 0; i < matrix.n_rows(); ++i)
    if (!skips_empty || length(i) > 0)
      order.push_back(i);
  constexpr std::size_t scope = 256;
  for (std::size_t first = 0; first < order.size(); first += scope)
    std::stable_sort(order.data() + first, order.data() + std::min(first + scope, order.size()),
                     [&](const unsigned a, const unsigned b) { return length(a) > length(b); });
  return order;
}

/// Judges by a sample of the values whether it is worth looking for equal rows.
bool has_few_values(const SparseMatrix &matrix)
{
  constexpr std::size_t n_samples = 1000;
  if (matrix.values.size() < 4 * n_samples)
    return false;
  std::unordered_set<std::uint64_t> seen;
  for (std::size_t k = 0; k < n_samples; ++k)
    seen.insert(leading_bits(matrix.values[mix(0, k) % matrix.values.size()]));
  return seen.size() < n_samples / 4;
}

using Row = std::vector<std::pair<double, unsigned>>; ///< The values, with their columns.

/// The values of all rows in one array.
class ValueStore
{
public:
  explicit ValueStore(const bool shares) : shares(shares) {}

  /// Returns where the row's values start. It may reorder the row.
  unsigned add(Row &row)
  {
    const auto end = static_cast<unsigned>(values.size());
    if (shares)
    {
      std::sort(row.begin(), row.end(),
                [](const auto &a, const auto &b) { return a.first < b.first; });
      std::uint64_t hash = row.size();
      for (const auto &[value, column] : row)
        hash = 1000003 * hash + leading_bits(value);
      const auto is_equal = [](const auto &entry, const double value)
      { return leading_bits(entry.first) == leading_bits(value); };
      if (const auto [known, is_new] = starts.try_emplace(hash, end);
          !is_new && known->second + row.size() <= end &&
          std::equal(row.begin(), row.end(), values.begin() + known->second, is_equal))
        return known->second;
    }
    for (const auto &[value, column] : row)
      values.push_back(value);
    return end;
  }

  std::vector<double> values;

private:
  bool shares;
  std::unordered_map<std::uint64_t, unsigned> starts;
};
} // namespace

ChunkedMatrix::ChunkedMatrix(const SparseMatrix &matrix, const Product product,
                             const std::vector<unsigned> &targets, const Use use)
    : product(product)
{
  std::vector<unsigned> order = order_of_rows(matrix, product == Product::adds);
  const std::size_t n_rows = order.size();
  // The last row repeats to fill its chunk: with its values, or with zeros where it is added.
  if (!order.empty())
    order.resize(round_up(n_rows, chunk_height), unsigned{order.back()});

  std::vector<unsigned> offsets{0};
  std::vector<unsigned> value_offsets;
  std::vector<unsigned> all_columns;
  all_columns.reserve(matrix.columns.size() + matrix.columns.size() / 4);
  ValueStore store(use == Use::lasting && has_few_values(matrix));
  Row row;
  for (std::size_t r = 0; r < order.size(); ++r)
  {
    row.clear();
    for (unsigned k = matrix.row_start[order[r]];
         k < matrix.row_start[order[r] + 1] && (r < n_rows || product == Product::replaces); ++k)
      row.emplace_back(matrix.values[k], matrix.columns[k]);
    if (r % chunk_height == 0)
    {
      offsets.push_back(offsets.back() + row.size());
      all_columns.resize(std::size_t{offsets.back()} * chunk_height);
    }
    const std::size_t first = offsets[r / chunk_height];
    row.resize(offsets.back() - first, {0., row.empty() ? 0 : row[0].second});
    value_offsets.push_back(store.add(row));
    for (std::size_t k = 0; k < row.size(); ++k)
      all_columns[(first + k) * chunk_height + r % chunk_height] = row[k].second;
  }

  start = PackedArray<unsigned>(offsets);
  rows = PackedArray<unsigned>(targets.empty() ? order : pick(targets, order));
  first_value = PackedArray<unsigned>(value_offsets);
  columns = PackedArray<unsigned>(all_columns);
  values = PackedArray<double>(store.values);
}
} // namespace emi
