#include "views/potentials.h"

#include "base/assertions.h"
#include "base/indices.h"

#include <utility>

namespace emi
{
Potentials::Potentials(const TissueSampling &tissue, const UnassembledSystem &system,
                       const Solver &solver)
    : tissue(tissue), system(system), solver(solver), of_bodies(system.null_space().dimension() + 1)
{
}

void Potentials::show(const Vector &solution)
{
  Assert(&solution.layout() == &solver.layout(), ExcMessage("It must be the solver's vector."));
  u = &solution;
  has_references = has_values = false;
}

unsigned Potentials::body_at(const unsigned system_position) const
{
  return std::min(system.null_space().sets()[system_position], system.null_space().dimension());
}

std::vector<unsigned> Potentials::bodies_of(const std::vector<GlobalIndex> &indices) const
{
  std::vector<unsigned> bodies = system.layout().positions(indices);
  for (unsigned &entry : bodies)
    entry = body_at(entry);
  return bodies;
}

std::vector<Potentials::Term> Potentials::condense(Vector &whole) const
{
  whole.sum_copies();
  Vector functional(solver.layout());
  solver.condense(functional, whole);
  std::vector<Term> terms;
  std::vector<GlobalIndex> indices;
  for (unsigned i = 0; i < solver.layout().n_owned(); ++i)
    if (functional[i] != 0)
    {
      terms.push_back({i, 0, functional[i]});
      indices.push_back(solver.layout().index(i));
    }
  const std::vector<unsigned> positions = system.layout().positions(indices);
  for (std::size_t k = 0; k < terms.size(); ++k)
    terms[k].body = body_at(positions[k]);
  return terms;
}

std::vector<Potentials::Term> Potentials::bath_means() const
{
  Vector weights(system.layout());
  std::vector<double> volumes(of_bodies.size(), 0.);
  const Combination integral = tissue.bath_integral();
  const std::vector<unsigned> positions = system.layout().positions(integral.indices);
  for (std::size_t k = 0; k < positions.size(); ++k)
    if (const unsigned body = body_at(positions[k]); body + 1 < of_bodies.size())
    {
      weights[positions[k]] += integral.weights[k];
      volumes[body] += integral.weights[k];
    }
  mpi::reduce(tissue.communicator(), MPI_SUM, volumes.data(), volumes.size());
  std::vector<Term> terms = condense(weights);
  for (Term &term : terms)
    term.factor /= volumes[term.body];
  return terms;
}

const std::vector<double> &Potentials::references() const
{
  if (std::exchange(has_references, true))
    return of_bodies;
  if (!mean_terms)
    mean_terms = bath_means();
  std::fill(of_bodies.begin(), of_bodies.end(), 0.);
  for (auto term = mean_terms->begin(); term != mean_terms->end();)
  {
    const unsigned body = term->body;
    double sum = 0;
    for (; term != mean_terms->end() && term->body == body; ++term)
      sum += term->factor * solution()[term->position];
    of_bodies[body] += sum;
  }
  mpi::reduce(tissue.communicator(), MPI_SUM, of_bodies.data(), of_bodies.size());
  return of_bodies;
}

const std::vector<std::vector<double>> &
Potentials::in(const std::vector<Subdomain> &subdomains) const
{
  if (std::exchange(has_values, true))
    return values;
  for (std::size_t s = positions_of.size(); s < subdomains.size(); ++s)
    positions_of.push_back(system.layout().positions(subdomains[s].indices()));
  Vector whole(system.layout());
  solver.extend(whole, *u);
  const std::vector<double> &reference = references();
  values.resize(subdomains.size());
  for (std::size_t s = 0; s < values.size(); ++s)
  {
    values[s].clear();
    for (const unsigned position : positions_of[s])
      values[s].push_back(whole[position] - reference[body_at(position)]);
  }
  return values;
}

std::vector<Potentials::Term> Potentials::owned_terms(const Combination &sum,
                                                      const IndexLayout &layout)
{
  std::vector<Term> terms;
  const std::vector<unsigned> positions = layout.positions(sum.indices);
  for (std::size_t k = 0; k < positions.size(); ++k)
    if (positions[k] < layout.n_owned())
      terms.push_back({positions[k], 0, sum.weights[k]});
  return terms;
}

double Potentials::sum_of(const std::vector<Term> &terms) const
{
  double sum = 0;
  for (const Term &term : terms)
    sum += term.factor * solution()[term.position];
  return sum;
}

std::function<double()> Potentials::reader_of_voltage(const Combination &difference) const
{
  return [this, terms = owned_terms(difference, solver.layout())] { return sum_of(terms); };
}

std::function<double()> Potentials::reader_of_sum(const Combination &terms) const
{
  Vector weights(system.layout());
  const std::vector<unsigned> positions = system.layout().positions(terms.indices);
  for (std::size_t k = 0; k < positions.size(); ++k)
    if (positions[k] != no_index)
      weights[positions[k]] += terms.weights[k];
  return [this, condensed = condense(weights)] { return sum_of(condensed); };
}

std::function<double()> Potentials::reader_of_potential(const Combination &mean) const
{
  Vector weights(system.layout());
  int body = 0;
  for (const Term &term : owned_terms(mean, system.layout()))
  {
    weights[term.position] += term.factor;
    body = static_cast<int>(body_at(term.position));
  }
  return [this, terms = condense(weights), body = mpi::max(tissue.communicator(), body)]
  {
    const double reference = references()[body];
    return sum_of(terms) - (mpi::rank(tissue.communicator()) == 0 ? reference : 0);
  };
}
} // namespace emi
