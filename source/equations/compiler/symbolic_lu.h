#pragma once

#include "equations/compiler/graph.h"

#include <functional>

namespace emi
{
/**
 * The LU factors of a small sparse matrix whose entries are terms.
 *
 * The pivots lie on the diagonal, in an order that causes little fill. That is safe for I − h J
 * once h is short enough, and for a Markov chain always.
 */
class SymbolicLu
{
public:
  /// For each row, its entries by column. The diagonal must be among them.
  using Rows = std::vector<std::map<unsigned, Term>>;

  explicit SymbolicLu(Rows rows);

  std::vector<Term> solve(std::vector<Term> rhs) const;

  /// Lets @p visit change each entry of the factors.
  void for_each_entry(const std::function<void(Term &)> &visit);

private:
  struct Pivot
  {
    unsigned index;
    Term inverse;
    std::map<unsigned, Term> below; ///< The column of L.
    std::map<unsigned, Term> right; ///< The row of U.
  };

  std::vector<Pivot> pivots;
};
} // namespace emi
