#include "equations/compiler/symbolic_lu.h"

#include <algorithm>
#include <set>

namespace emi
{
SymbolicLu::SymbolicLu(Rows rows)
{
  std::set<unsigned> left;
  std::vector<std::set<unsigned>> columns(rows.size());
  for (unsigned i = 0; i < rows.size(); ++i)
  {
    left.insert(i);
    for (const auto &entry : rows[i])
      columns[entry.first].insert(i);
  }

  // Markowitz's bound on the fill that a pivot causes.
  const auto fill = [&](const unsigned i)
  { return (rows[i].size() - 1) * (columns[i].size() - 1); };
  while (!left.empty())
  {
    const unsigned p =
        *std::min_element(left.begin(), left.end(),
                          [&](const unsigned a, const unsigned b) { return fill(a) < fill(b); });
    left.erase(p);
    const Term inverse = 1 / rows[p].extract(p).mapped();
    Pivot &pivot = pivots.emplace_back(Pivot{p, inverse, {}, std::move(rows[p])});
    columns[p].erase(p);
    for (const auto &entry : pivot.right)
      columns[entry.first].erase(p);
    for (const unsigned i : columns[p])
    {
      const Term factor = pivot.below[i] = rows[i].extract(p).mapped() * inverse;
      for (const auto &[j, value] : pivot.right)
      {
        rows[i][j] = rows[i][j] - factor * value;
        columns[j].insert(i);
      }
    }
  }
}

std::vector<Term> SymbolicLu::solve(std::vector<Term> rhs) const
{
  for (const Pivot &pivot : pivots)
    for (const auto &[i, factor] : pivot.below)
      rhs[i] = rhs[i] - factor * rhs[pivot.index];
  for (auto pivot = pivots.rbegin(); pivot != pivots.rend(); ++pivot)
  {
    Term &x = rhs[pivot->index];
    for (const auto &[j, value] : pivot->right)
      x = x - value * rhs[j];
    x = x * pivot->inverse;
  }
  return rhs;
}

void SymbolicLu::for_each_entry(const std::function<void(Term &)> &visit)
{
  for (Pivot &pivot : pivots)
  {
    visit(pivot.inverse);
    for (std::map<unsigned, Term> *line : {&pivot.below, &pivot.right})
      for (auto &entry : *line)
        visit(entry.second);
  }
}
} // namespace emi
