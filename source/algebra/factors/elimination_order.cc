#include "algebra/factors/elimination_order.h"

#include "base/indices.h"
#include "base/signal_guard.h"

#include <emi/base/error.h>

#include <amd.h>
#include <metis.h>

#include <utility>

namespace emi
{
namespace
{
std::vector<unsigned> minimum_degree(const SparseMatrix &matrix, double &n_entries)
{
  std::vector<unsigned> order(matrix.n_rows());
  std::array<double, AMD_INFO> facts{};
  if (amd_order(static_cast<int>(order.size()),
                reinterpret_cast<const int *>(matrix.row_start.data()),
                reinterpret_cast<const int *>(matrix.columns.data()),
                reinterpret_cast<int *>(order.data()), nullptr, facts.data()) < AMD_OK)
    throw std::bad_alloc();
  n_entries = facts[AMD_LNZ];
  return order;
}

/// As METIS takes it.
struct MetisGraph
{
  explicit MetisGraph(const SparseMatrix &matrix);

  idx_t n;
  std::vector<idx_t> start;
  std::vector<idx_t> adjacent;
};

MetisGraph::MetisGraph(const SparseMatrix &matrix)
    : n(static_cast<idx_t>(matrix.n_rows())), start(n + 1, 0)
{
  // A user's pattern may be unsymmetric where its values are zero.
  const auto for_each_edge = [&](const auto &visit)
  {
    matrix.for_each(
        [&](const unsigned i, const unsigned j, double)
        {
          if (j < i)
          {
            visit(i, j);
            visit(j, i);
          }
        });
  };
  for_each_edge([&](const unsigned i, unsigned) { ++start[i]; });
  std::partial_sum(start.begin(), start.end(), start.begin());
  adjacent.resize(start.back() + 1);
  for_each_edge([&](const unsigned i, const unsigned j)
                { adjacent[--start[i]] = static_cast<idx_t>(j); });
}

std::vector<unsigned> nested_dissection(const SparseMatrix &matrix)
{
  auto [n, start, adjacent] = MetisGraph(matrix);
  std::vector<idx_t> order(n);
  std::vector<idx_t> inverse(n);
  const SignalGuard guard;
  if (METIS_NodeND(&n, start.data(), adjacent.data(), nullptr, nullptr, order.data(),
                   inverse.data()) != METIS_OK)
    throw std::bad_alloc();
  return {order.begin(), order.end()};
}

/// Liu's algorithm. The result is by unknowns, and not by their places in @p order.
std::vector<unsigned> elimination_tree(const SparseMatrix &matrix,
                                       const std::vector<unsigned> &order)
{
  const std::vector<unsigned> place = places_in(order, order.size());
  std::vector<unsigned> parent(order.size(), no_index);
  std::vector<unsigned> ancestor = parent;
  for (const unsigned i : order)
    for (unsigned k = matrix.row_start[i]; k < matrix.row_start[i + 1]; ++k)
      for (unsigned j = matrix.columns[k]; j != no_index && place[j] < place[i];)
      {
        const unsigned next = std::exchange(ancestor[j], i);
        if (next == no_index)
          parent[j] = i;
        j = next;
      }
  return parent;
}

/// Puts each subtree in one piece. The largest child comes last, as it most resembles its parent.
std::vector<unsigned> postorder(const std::vector<unsigned> &order,
                                const std::vector<unsigned> &parent)
{
  const unsigned n = order.size();
  std::vector<unsigned> size(n + 1, 1);
  std::vector<unsigned> largest_child(n + 1, no_index);
  for (const unsigned i : order)
  {
    const unsigned above = std::min(parent[i], n);
    size[above] += size[i];
    if (largest_child[above] == no_index || size[i] >= size[largest_child[above]])
      largest_child[above] = i;
  }

  // From the roots down, each unknown takes the end of its subtree's stretch.
  std::vector<unsigned> sorted(n);
  std::vector<unsigned> place(n + 1, n);
  std::vector<unsigned> free_end(n + 1);
  const auto begin_children = [&](const unsigned i)
  { free_end[i] = place[i] - (largest_child[i] == no_index ? 0 : size[largest_child[i]]); };
  begin_children(n);
  for (auto i = order.rbegin(); i != order.rend(); ++i)
  {
    const unsigned above = std::min(parent[*i], n);
    place[*i] =
        (*i == largest_child[above] ? place[above]
                                    : std::exchange(free_end[above], free_end[above] - size[*i])) -
        1;
    sorted[place[*i]] = *i;
    begin_children(*i);
  }
  return sorted;
}
} // namespace

std::vector<unsigned> bisection(const SparseMatrix &matrix)
{
  auto [n, start, adjacent] = MetisGraph(matrix);
  std::vector<idx_t> sides(n, 0);
  const SignalGuard guard;
  if (idx_t size = 0;
      n > 1 && METIS_ComputeVertexSeparator(&n, start.data(), adjacent.data(), nullptr, nullptr,
                                            &size, sides.data()) != METIS_OK)
    throw std::bad_alloc();
  std::vector<unsigned> result(sides.begin(), sides.end());
  std::replace(result.begin(), result.end(), 2U, no_index);
  return result;
}

EliminationOrder::EliminationOrder(const SparseMatrix &matrix, const std::vector<char> &is_used)
{
  // Nested dissection takes ten times as long, and pays only for large factors.
  constexpr double large = 1e6;
  double n_entries = (static_cast<double>(matrix.values.size()) - matrix.n_rows()) / 2;
  if (n_entries <= large)
    unknowns = minimum_degree(matrix, n_entries);
  if (n_entries > large)
    unknowns = nested_dissection(matrix);
  parent = elimination_tree(matrix, unknowns);
  unknowns = postorder(unknowns, parent);
  if (is_used.empty())
    return;

  std::vector<char> is_reached = is_used;
  for (const unsigned i : unknowns)
    if (is_reached[i] != 0 && parent[i] != no_index)
      is_reached[parent[i]] = 1;
  n_unreached = std::stable_partition(unknowns.begin(), unknowns.end(),
                                      [&](const unsigned i) { return is_reached[i] == 0; }) -
                unknowns.begin();
}
} // namespace emi
