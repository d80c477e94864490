#include "bddc/local/interface_matrices.h"

#include "algebra/sparse_tools.h"
#include "bddc/local/jump_basis.h"

namespace emi::bddc
{
namespace
{
using Triangle = InterfaceMatrices::Triangle;

/// Takes the rows of a symmetric matrix in turn, and holds only one block in its plain form.
class TriangleBuilder
{
public:
  explicit TriangleBuilder(const unsigned n) : n(n), sum(n, 0) {}

  void add(const unsigned column, const double value)
  {
    if (column >= row)
      sum.add(column, column == row ? value / 2 : value);
    size = std::max(size, std::abs(value));
  }

  /// Drops what has cancelled.
  void close_row()
  {
    constexpr unsigned rows_in_block = 16384;
    sum.close_row([&](unsigned, const double value) { return std::abs(value) > 1e-14 * size; });
    size = 0;
    if (++row % rows_in_block != 0 && row < n)
      return;
    if (const SparseMatrix rows = sum.take(); !rows.values.empty())
      blocks.emplace_back(rows, ChunkedMatrix::Product::adds,
                          consecutive(row - rows.n_rows(), rows.n_rows()));
  }

  Triangle blocks;

private:
  unsigned n;
  unsigned row = 0;
  double size = 0;
  RowBuilder sum;
};

/// Numbers the rows of all subdomains that take part in turn, and knows what each stands for.
class Assembler
{
public:
  Assembler(const LocalSchurs &locals, const std::vector<char> &takes_part)
      : n(locals.interface.layout().size()), first_row(takes_part.size()), last_jump_at(n, no_index)
  {
    for (unsigned p = 0; p < takes_part.size(); ++p)
      if (takes_part[p] != 0)
        add_subdomain(p, *locals.of_part[p], interface_positions(locals.interface, p));
    rows_at = IndexLists::places_of(position_of, n);
    rows_of_jump = IndexLists::places_of(jump_of, pairs.size());
    std::vector<unsigned> ends;
    for (const IndexPair &pair : pairs)
      ends.insert(ends.end(), {pair.first, pair.second});
    ends_at = IndexLists::places_of(ends, n);
  }

  InterfaceMatrices::Sum sum(const InterfaceMatrices::Summands &summands) const
  {
    const SparseMatrix on_jumps = sum_on_jumps(summands);
    TriangleBuilder upper(pairs.size());
    for (unsigned s = 0; s < pairs.size(); upper.close_row(), ++s)
      for (unsigned k = on_jumps.row_start[s]; k < on_jumps.row_start[s + 1]; ++k)
        upper.add(on_jumps.columns[k], on_jumps.values[k]);
    return {rest(summands, on_jumps), std::move(upper.blocks)};
  }

  std::vector<IndexPair> pairs; ///< The lower position first.

private:
  void add_subdomain(const unsigned p, const LocalSchur &local,
                     const std::vector<unsigned> &positions)
  {
    first_row[p] = position_of.size();
    position_of.insert(position_of.end(), positions.begin(), positions.end());
    part_of.resize(position_of.size(), p);
    const std::vector<unsigned> twin = find_twins(*local.matrix, local.boundary);
    for (unsigned i = 0; i < twin.size(); ++i)
      jump_of.push_back(twin[i] == no_index ? no_index
                                            : jump_between(positions[i], positions[twin[i]]));
  }

  /// Both sides of a contact name the same jump.
  unsigned jump_between(const unsigned a, const unsigned b)
  {
    const auto [lower, upper] = std::minmax(a, b);
    for (unsigned s = last_jump_at[lower]; s != no_index; s = earlier_jump[s])
      if (pairs[s].second == upper)
        return s;
    earlier_jump.push_back(std::exchange(last_jump_at[lower], pairs.size()));
    pairs.push_back({lower, upper});
    return pairs.size() - 1;
  }

  double sign_of(const unsigned row) const
  {
    return pairs[jump_of[row]].first == position_of[row] ? 1 : -1;
  }

  /// Calls visit(column, value), where the columns are numbered like the rows.
  template <typename Visitor>
  void for_entries(const InterfaceMatrices::Summands &summands, const unsigned row,
                   const Visitor &visit) const
  {
    const unsigned first = first_row[part_of[row]];
    if (const SparseMatrix *matrix = summands[part_of[row]].get())
      for (unsigned k = matrix->row_start[row - first]; k < matrix->row_start[row - first + 1]; ++k)
        visit(first + matrix->columns[k], matrix->values[k]);
  }

  /// J is what the matrices have between two copies.
  SparseMatrix sum_on_jumps(const InterfaceMatrices::Summands &summands) const
  {
    RowBuilder rows(pairs.size(), 0);
    for (unsigned s = 0; s < pairs.size(); rows.close_row(), ++s)
      for (const unsigned row : rows_of_jump[s])
        for_entries(summands, row,
                    [&, sign = sign_of(row)](const unsigned column, const double value)
                    {
                      if (jump_of[column] != no_index)
                        rows.add(jump_of[column], sign * sign_of(column) * value);
                    });
    return rows.take();
  }

  /// P = K − Eᵀ J E, which is right whatever the twins are.
  Triangle rest(const InterfaceMatrices::Summands &summands, const SparseMatrix &on_jumps) const
  {
    TriangleBuilder upper(n);
    for (unsigned position = 0; position < n; upper.close_row(), ++position)
    {
      for (const unsigned row : rows_at[position])
        for_entries(summands, row,
                    [&](const unsigned column, const double value)
                    {
                      if (position_of[column] != no_index)
                        upper.add(position_of[column], value);
                    });
      for (const unsigned end : ends_at[position])
        for (unsigned k = on_jumps.row_start[end / 2]; k < on_jumps.row_start[end / 2 + 1]; ++k)
        {
          const double value = end % 2 == 0 ? on_jumps.values[k] : -on_jumps.values[k];
          upper.add(pairs[on_jumps.columns[k]].first, -value);
          upper.add(pairs[on_jumps.columns[k]].second, value);
        }
    }
    return std::move(upper.blocks);
  }

  unsigned n;
  std::vector<unsigned> first_row; ///< Of each subdomain.

  // For each row.
  std::vector<unsigned> part_of;
  std::vector<unsigned> position_of;
  std::vector<unsigned> jump_of;

  // A list of the jumps at each lower position.
  std::vector<unsigned> last_jump_at;
  std::vector<unsigned> earlier_jump;

  IndexLists rows_at;
  IndexLists rows_of_jump;
  IndexLists ends_at; ///< 2 s for the first position of jump s, and 2 s + 1 for its second.
};

void fetch_ahead(const PackedArray<IndexPair> &pairs, const std::size_t s, const Vector &vector)
{
  const IndexPair &later = pairs[std::min(s + 96, pairs.size() - 1)];
  __builtin_prefetch(vector.data() + later.first);
  __builtin_prefetch(vector.data() + later.second);
}

void add_triangle_product(const Triangle &matrix, const double *x, double *product)
{
  for (const ChunkedMatrix &block : matrix)
    block.add_mirrored_product(x, product);
}
} // namespace

std::vector<unsigned> interface_positions(const Interface &interface, const unsigned part)
{
  const Interface::Boundary &boundary = interface.boundaries()[part];
  std::vector<unsigned> positions(interface.system().parts()[part].positions.size(), no_index);
  for (unsigned k = 0; k < boundary.unknowns.size(); ++k)
    positions[boundary.unknowns[k]] = boundary.positions[k];
  return positions;
}

InterfaceMatrices::InterfaceMatrices(const LocalSchurs &locals, const Summands &matrices,
                                     const Summands &masses)
{
  std::vector<char> takes_part;
  for (std::size_t p = 0; p < matrices.size(); ++p)
    takes_part.push_back(static_cast<char>(matrices[p] || masses[p]));
  const auto has_any = [](const auto &list)
  {
    return std::any_of(list.begin(), list.end(),
                       [](const auto &item) { return static_cast<bool>(item); });
  };
  if (!has_any(takes_part))
    return;
  const Assembler assembler(locals, takes_part);
  pairs = PackedArray<IndexPair>(assembler.pairs);
  jumps.resize(pairs.size());
  forces.resize(pairs.size());
  matrix = assembler.sum(matrices);
  if (has_any(masses))
    mass = assembler.sum(masses);
}

void InterfaceMatrices::find_jumps(const Vector &x) const
{
  for (std::size_t s = 0; s < pairs.size(); ++s)
  {
    fetch_ahead(pairs, s, x);
    jumps[s] = x[pairs[s].first] - x[pairs[s].second];
  }
}

// It leaves the forces at zero for the next product.
void InterfaceMatrices::add_forces(Vector &product) const
{
  for (std::size_t s = 0; s < pairs.size(); ++s)
  {
    fetch_ahead(pairs, s, product);
    const double force = std::exchange(forces[s], 0.);
    product[pairs[s].first] += force;
    product[pairs[s].second] -= force;
  }
}

void InterfaceMatrices::add_product(Vector &product, const Vector &x, const double shift) const
{
  // The jumps come first, while the vectors are still in the cache.
  find_jumps(x);
  add_triangle_product(matrix.on_jumps, jumps.data(), forces.data());
  if (shift != 0)
  {
    kernels().doubles[0].add_scaled(jumps.size(), shift, jumps.data(), 0, jumps.data(),
                                    jumps.data());
    add_triangle_product(mass.on_jumps, jumps.data(), forces.data());
  }
  add_forces(product);
  add_triangle_product(matrix.plain, x.data(), product.data());
  if (shift != 0 && !mass.plain.empty())
  {
    scaled.reinit(x, true);
    scaled.equ(shift, x);
    add_triangle_product(mass.plain, scaled.data(), product.data());
  }
}

void InterfaceMatrices::add_mass_product(Vector &product, const Vector &x) const
{
  add_triangle_product(mass.plain, x.data(), product.data());
  find_jumps(x);
  add_triangle_product(mass.on_jumps, jumps.data(), forces.data());
  add_forces(product);
}

Cost InterfaceMatrices::cost() const
{
  Cost total;
  for (const Triangle *triangle : {&matrix.plain, &matrix.on_jumps})
    for (const ChunkedMatrix &block : *triangle)
      total.add(block.cost(), 2);
  return total;
}
} // namespace emi::bddc
