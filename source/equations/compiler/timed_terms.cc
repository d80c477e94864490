#include "equations/compiler/timed_terms.h"

#include "equations/compiler/calculus.h"
#include "membrane/smoothness.h"

#include <algorithm>
#include <cmath>

namespace emi
{
namespace
{
/// The far tail of a bell curve changes by large factors, which is no reason for short steps.
std::vector<Term> without_tails(Graph &graph, const std::vector<Term> &terms)
{
  constexpr double least_exponent = -30;
  return rewrite(graph, terms,
                 [&](const unsigned node, const std::vector<Term> &operands) -> std::optional<Term>
                 {
                   if (graph[node].operation != Operation::exp)
                     return std::nullopt;
                   return exp(max(operands[0], least_exponent));
                 });
}
} // namespace

TimedTerms::TimedTerms(OdeSystem &system)
{
  Graph &graph = system.graph;
  std::vector<Term> clocks;
  for (std::size_t s = 0; s < system.states.size(); ++s)
    if (clock_rates.emplace_back(Graph::as_number(system.as_written[s]).value_or(0)) != 0)
      clocks.push_back(system.states[s].value);

  const std::vector<unsigned> roots = nodes_of(graph, system.as_written);
  const std::vector<char> uses_clock = graph.dependents_of(nodes_of(graph, clocks));
  clocks.insert(clocks.end(), system.parameters.begin(), system.parameters.end());
  const std::vector<char> is_known_ahead = functions_of(graph, clocks);
  std::vector<Term> terms;
  for (const unsigned i : graph.needed_by(roots, is_known_ahead))
    if (is_known_ahead[i] != 0 && uses_clock[i] != 0 && graph[i].n_operands > 0)
      terms.push_back(graph.term(i));
  samples.resize(terms.size());
  if (!terms.empty())
    program.emplace(system, without_tails(graph, terms));
}

bool TimedTerms::differ(const MembranePatch &patch, const std::size_t node, const std::size_t other,
                        const double tick) const
{
  // The clocks of two nodes are sums of different sub-steps, and so are rounded differently.
  return std::any_of(program->inputs().begin(), program->inputs().end(),
                     [&](const PatchProgram::Input &input)
                     {
                       return std::abs(input.in(patch)[node] - input.in(patch)[other]) >
                              0.01 * tick * std::abs(rate_of(input));
                     });
}

void TimedTerms::sample(const MembranePatch &patch, const std::size_t node, const double tick,
                        const std::uint64_t n_ticks)
{
  for (std::vector<double> &values : samples)
    values.resize(n_ticks + 1);
  for (std::size_t first = 0; first <= n_ticks; first += block_size)
  {
    const unsigned count = std::min<std::size_t>(block_size, n_ticks + 1 - first);
    for (const PatchProgram::Input &input : program->inputs())
      for (unsigned k = 0; k < count; ++k)
        program->values_of(input)[k] =
            input.in(patch)[node] + rate_of(input) * tick * static_cast<double>(first + k);
    program->run(count);
    for (unsigned t = 0; t < samples.size(); ++t)
      std::copy_n(program->results(t), count, &samples[t][first]);
  }
}

std::uint64_t TimedTerms::n_smooth_ticks(const MembranePatch &patch, const double tick,
                                         std::uint64_t most)
{
  for (std::size_t node = 0, last = 0; program && node < patch.size && most > 1; ++node)
    if (node == 0 || differ(patch, node, last, tick))
    {
      sample(patch, last = node, tick, most);
      for (const std::vector<double> &values : samples)
        while (!is_smooth(values.data(), most, 0))
          most /= 2;
    }
  return most;
}
} // namespace emi
