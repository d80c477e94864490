#include "bddc/tailored/prototypes.h"

#include "algebra/sparse_tools.h"
#include "base/hash.h"
#include "bddc/tailored/diagonals.h"

#include <map>

namespace emi::bddc
{
namespace
{
using Part = UnassembledSystem::Part;

std::uint64_t hash_of(const std::vector<unsigned> &numbers)
{
  std::uint64_t hash = 0;
  for (const unsigned number : numbers)
    hash = 1000003 * hash + number;
  return hash;
}

bool is_near(const Part &own, const Part &prototype, const std::vector<unsigned> &boundary,
             const Vector &diagonal)
{
  constexpr double nearly = 0.03;
  constexpr double rounding = 1e-10;
  const SparseMatrix &a = *own.matrix;
  const SparseMatrix &b = *prototype.matrix;
  if (a.row_start != b.row_start || (own.mass == nullptr) != (prototype.mass == nullptr))
    return false;
  const std::vector<unsigned> place = places_in(boundary, a.n_rows());
  for (unsigned i = 0; i < a.n_rows(); ++i)
    for (unsigned k = a.row_start[i]; k < a.row_start[i + 1]; ++k)
    {
      const unsigned j = a.columns[k];
      const double allowed = (place[i] != no_index && place[j] != no_index ? nearly : rounding) *
                             std::min(diagonal[own.positions[i]], diagonal[own.positions[j]]);
      if (j != b.columns[k] || std::abs(a.values[k] - b.values[k]) > allowed)
        return false;
    }
  return true;
}
} // namespace

std::vector<unsigned> find_prototypes(const Interface &interface)
{
  const std::vector<Part> &parts = interface.system().parts();
  const Diagonals diagonals(interface.system());
  std::map<std::tuple<const SparseMatrix *, const SparseMatrix *, std::vector<unsigned>>, unsigned>
      equals;
  std::map<std::uint64_t, std::vector<unsigned>> candidates;

  std::vector<unsigned> prototypes;
  for (unsigned p = 0; p < parts.size(); ++p)
  {
    const std::vector<unsigned> &boundary = interface.boundaries()[p].unknowns;
    const auto [equal, is_new] =
        equals.try_emplace({parts[p].matrix.get(), parts[p].mass.get(), boundary}, p);
    prototypes.push_back(is_new ? p : prototypes[equal->second]);
    if (!is_new)
      continue;

    // The search is short, since subdomains of one pattern may all be different.
    constexpr std::ptrdiff_t most_candidates = 16;
    std::vector<unsigned> &alike =
        candidates[mix(hash_of(parts[p].matrix->row_start), hash_of(boundary))];
    const auto end = alike.rbegin() + std::min<std::ptrdiff_t>(most_candidates, alike.size());
    const auto prototype =
        std::find_if(alike.rbegin(), end,
                     [&](const unsigned other)
                     {
                       return interface.boundaries()[other].unknowns == boundary &&
                              is_near(parts[p], parts[other], boundary, diagonals.sum);
                     });
    if (prototype != end)
      prototypes[p] = *prototype;
    else
      alike.push_back(p);
  }
  return prototypes;
}

void retain_dominant_interiors(const UnassembledSystem &system, std::vector<char> &retained)
{
  const Diagonals diagonals(system);
  std::map<const SparseMatrix *, std::uint64_t> pattern_of;
  std::map<std::uint64_t, unsigned> n_with_pattern;
  for (const Part &part : system.parts())
  {
    const auto [pattern, is_new] = pattern_of.try_emplace(part.matrix.get());
    if (is_new)
      pattern->second = hash_of(part.matrix->row_start);
    ++n_with_pattern[pattern->second];
  }

  const auto is_faint = [](const double share) { return share < Diagonals::faint; };
  const auto is_clear = [&](const double share) { return is_faint(share) || is_faint(1 - share); };
  retained.resize(system.layout().size(), 0);
  for (const Part &part : system.parts())
    if (n_with_pattern[pattern_of[part.matrix.get()]] == 1)
      if (const std::vector<double> shares = diagonals.shares(part);
          std::all_of(shares.begin(), shares.end(), is_clear) &&
          std::any_of(shares.begin(), shares.end(), is_faint))
        for (const unsigned position : part.positions)
          retained[position] = 1;
}
} // namespace emi::bddc
