#include "resolution/discrete_tissue.h"

#include "base/indices.h"

namespace emi
{
void DiscreteTissue::integrate_sources(const std::vector<Kernel> &kernels,
                                       const std::function<void(const Combination &)> &take) const
{
  if (kernels.empty())
    return;
  std::vector<std::pair<GlobalIndex, Point>> unknowns;
  visit_unknowns(true, [&](const GlobalIndex index, const Point &position)
                 { unknowns.emplace_back(index, position); });
  std::sort(unknowns.begin(), unknowns.end());
  Combination sum;
  for (const auto &[index, position] : unknowns)
    sum.add(index, 0);

  const std::vector<LocalProblem> problems = local_problems({1, 0, 0}, false);
  IndexLists places;
  for (const LocalProblem &problem : problems)
  {
    for (const GlobalIndex index : problem.indices)
    {
      const auto found = std::lower_bound(sum.indices.begin(), sum.indices.end(), index);
      places.items.push_back(found != sum.indices.end() && *found == index
                                 ? static_cast<unsigned>(found - sum.indices.begin())
                                 : no_index);
    }
    places.close();
  }

  std::vector<double> values(unknowns.size());
  for (const Kernel &kernel : kernels)
  {
    std::transform(unknowns.begin(), unknowns.end(), values.begin(),
                   [&](const auto &unknown) { return kernel(unknown.second); });
    std::fill(sum.weights.begin(), sum.weights.end(), 0.);
    for (unsigned p = 0; p < problems.size(); ++p)
      problems[p].matrix->for_each(
          [&, place = places[p].begin()](const unsigned i, const unsigned j, const double entry)
          {
            if (place[i] != no_index && place[j] != no_index)
              sum.weights[place[i]] -= entry * (values[place[j]] - values[place[i]]);
          });
    take(sum);
  }
}
} // namespace emi
