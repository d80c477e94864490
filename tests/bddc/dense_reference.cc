#include "bddc/dense_reference.h"

#include "base/disjoint_sets.h"

#include <algorithm>
#include <map>
#include <set>

namespace emi::test
{
namespace
{
using List = std::vector<unsigned>;

DenseMatrix block(const DenseMatrix &a, const List &rows, const List &columns)
{
  DenseMatrix part(rows.size(), columns.size());
  for (unsigned i = 0; i < rows.size(); ++i)
    for (unsigned j = 0; j < columns.size(); ++j)
      part(i, j) = a(rows[i], columns[j]);
  return part;
}

void add_block(DenseMatrix &a, const List &rows, const List &columns, const DenseMatrix &part)
{
  for (unsigned i = 0; i < rows.size(); ++i)
    for (unsigned j = 0; j < columns.size(); ++j)
      a(rows[i], columns[j]) += part(i, j);
}

DenseMatrix inverse(const DenseMatrix &a)
{
  return symmetric_inverse(a, std::vector<double>(a.n_rows, 1.));
}

/// A subdomain, with its matrices spread out over the whole interface.
struct Local
{
  List held;
  DenseMatrix schur;
  std::vector<double> claims;
};

Local eliminate(const LocalProblem &problem, const std::map<GlobalIndex, unsigned> &number,
                const bddc::ScalingType scaling)
{
  const unsigned n = problem.indices.size();
  DenseMatrix k(n, n);
  problem.matrix->for_each([&](const unsigned i, const unsigned j, const double value)
                           { k(i, j) = value; });
  Local local{
      {}, DenseMatrix(number.size(), number.size()), std::vector<double>(number.size(), 0.)};
  List inner;
  List outer;
  for (unsigned i = 0; i < n; ++i)
    (number.count(problem.indices[i]) != 0 ? outer : inner).push_back(i);
  for (const unsigned i : outer)
    local.claims[local.held.emplace_back(number.at(problem.indices[i]))] =
        scaling == bddc::ScalingType::rho ? problem.coefficient : k(i, i);
  add_block(local.schur, local.held, local.held,
            block(k, outer, outer)
                .add(-1, block(k, outer, inner) * solve_positive_definite(block(k, inner, inner),
                                                                          block(k, inner, outer))));
  return local;
}

/// The groups, each with the number of its holders.
std::vector<std::pair<List, std::size_t>> find_groups(const std::vector<LocalProblem> &problems,
                                                      const std::map<GlobalIndex, unsigned> &number)
{
  std::map<GlobalIndex, std::pair<std::set<unsigned>, unsigned>> holders_and_region;
  for (unsigned p = 0; p < problems.size(); ++p)
    for (unsigned i = 0; i < problems[p].indices.size(); ++i)
    {
      holders_and_region[problems[p].indices[i]].first.insert(p);
      holders_and_region[problems[p].indices[i]].second = problems[p].regions[i];
    }
  DisjointSets sets(number.size());
  for (const LocalProblem &problem : problems)
    problem.matrix->for_each(
        [&](const unsigned i, const unsigned j, double)
        {
          if (number.count(problem.indices[i]) != 0 &&
              holders_and_region[problem.indices[i]] == holders_and_region[problem.indices[j]])
            sets.unite(number.at(problem.indices[i]), number.at(problem.indices[j]));
        });
  unsigned n_groups = 0;
  const List label = sets.labels(n_groups);
  std::vector<std::pair<List, std::size_t>> groups(n_groups);
  for (const auto &[index, i] : number)
  {
    groups[label[i]].first.push_back(i);
    groups[label[i]].second = holders_and_region[index].first.size();
  }
  return groups;
}

DenseMatrix weights_of(const Local &own, const std::vector<Local> &locals, const List &group,
                       const bddc::ScalingType scaling)
{
  const auto claim = [&](const Local &local)
  {
    DenseMatrix matrix(group.size(), group.size());
    for (unsigned k = 0; k < group.size(); ++k)
      matrix(k, k) = local.claims[group[k]];
    return scaling == bddc::ScalingType::deluxe ? block(local.schur, group, group) : matrix;
  };
  DenseMatrix sum(group.size(), group.size());
  for (const Local &local : locals)
    sum.add(1, claim(local));
  return inverse(sum) * claim(own);
}
} // namespace

DenseMatrix dense_bddc(const std::vector<LocalProblem> &problems,
                       const std::vector<GlobalIndex> &interface, const bddc::Settings &settings)
{
  const unsigned n = interface.size();
  std::map<GlobalIndex, unsigned> number;
  for (unsigned i = 0; i < n; ++i)
    number[interface[i]] = i;
  std::vector<Local> locals(problems.size());
  for (unsigned p = 0; p < problems.size(); ++p)
    locals[p] = eliminate(problems[p], number, settings.scaling);

  const auto groups = find_groups(problems, number);
  std::vector<List> means;
  for (const auto &[group, n_holders] : groups)
    if (n_holders >= 3)
      for (const unsigned i : group)
        means.push_back({i});
    else if (settings.primal_space == bddc::PrimalSpace::averages)
      means.push_back(group);

  // The primal quantities are numbered after the unknowns.
  const unsigned size = n + means.size();
  DenseMatrix fine(size, size);
  DenseMatrix basis(size, size);
  DenseMatrix coarse(size, size);
  for (const Local &local : locals)
  {
    DenseMatrix saddle(size, size);
    DenseMatrix weights(size, size);
    add_block(saddle, local.held, local.held, block(local.schur, local.held, local.held));
    List primal;
    for (unsigned c = 0; c < means.size(); ++c)
      if (local.claims[means[c][0]] != 0)
      {
        primal.push_back(n + c);
        for (const unsigned i : means[c])
          saddle(i, n + c) = saddle(n + c, i) = 1. / static_cast<double>(means[c].size());
      }
    for (const auto &group : groups)
      add_block(weights, group.first, group.first,
                weights_of(local, locals, group.first, settings.scaling));

    List both = local.held;
    both.insert(both.end(), primal.begin(), primal.end());
    DenseMatrix solved(size, size);
    add_block(solved, both, both, inverse(block(saddle, both, both)));
    const DenseMatrix d = block(weights, local.held, local.held);
    const DenseMatrix phi = block(solved, local.held, primal);
    add_block(fine, local.held, local.held,
              d * block(solved, local.held, local.held) * d.transposed());
    add_block(basis, local.held, primal, d * phi);
    add_block(coarse, primal, primal,
              phi.transposed() * block(local.schur, local.held, local.held) * phi);
  }

  List unknowns(n);
  List free(means.size() - 1);
  std::iota(unknowns.begin(), unknowns.end(), 0U);
  std::iota(free.begin(), free.end(), n + 1);
  const DenseMatrix phi = block(basis, unknowns, free);
  return block(fine, unknowns, unknowns)
      .add(1, phi * inverse(block(coarse, free, free)) * phi.transposed());
}
} // namespace emi::test
