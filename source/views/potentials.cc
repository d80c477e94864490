#include "views/potentials.h"

#include "base/assertions.h"
#include "base/indices.h"
#include "views/lead_field.h"

#include <utility>

namespace emi
{
Potentials::Potentials(const TissueSampling &tissue, const UnassembledSystem &system,
                       const TimeStepper &stepper)
    : tissue(tissue),
      system(system),
      stepper(stepper),
      solver(stepper.stage().solver()),
      of_bodies(system.null_space().dimension() + 1)
{
}

void Potentials::show(const Vector &solution, const bool is_of_step_with_windows)
{
  Assert(&solution.layout() == &solver.layout(), ExcMessage("It must be the solver's vector."));
  u = &solution;
  has_windows = is_of_step_with_windows;
  within.reset();
  has_references = has_values = false;
}

void Potentials::show_tick(const WithinStep &step, const unsigned ticks)
{
  has_windows = true;
  within.emplace(step);
  n_ticks = ticks;
  n_steps_with_windows += ticks == 1 ? 1 : 0;
  has_references = false;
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

Potentials::Sum Potentials::condense(Vector &whole) const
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
  Sum sum{std::move(terms)};
  if (stepper.stage().interiors().response() != nullptr)
    for (unsigned i = 0; i < system.layout().n_owned(); ++i)
      if (whole[i] != 0)
        sum.at_eliminated.push_back({i, body_at(i), whole[i]});
  return sum;
}

std::vector<Potentials::Sum> Potentials::bath_means() const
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
  std::vector<Sum> sums(volumes.size());
  const Sum all = condense(weights);
  for (const auto list : {&Sum::terms, &Sum::at_eliminated})
    for (const auto &[position, body, factor] : all.*list)
      (sums[body].*list).push_back({position, body, factor / volumes[body]});
  sums.erase(std::remove_if(sums.begin(), sums.end(),
                            [](const Sum &sum)
                            { return sum.terms.empty() && sum.at_eliminated.empty(); }),
             sums.end());
  return sums;
}

const std::vector<Potentials::Sum> &Potentials::means_of_bodies() const
{
  return means ? *means : means.emplace(bath_means());
}

Potentials::Sum Potentials::by_voltages(const Sum &potential, const unsigned body) const
{
  Vector functional(solver.layout());
  for (const Term &term : potential.terms)
    functional[term.position] += term.factor;
  for (const Sum &mean : means_of_bodies())
    for (const Term &term : mean.terms)
      functional[term.position] -= term.body == body ? term.factor : 0;
  functional.sum_copies();
  express_by_voltages(functional, *stepper.network(), system, stepper.stage());
  Sum sum;
  for (unsigned i = 0; i < solver.layout().n_owned(); ++i)
    if (functional[i] != 0)
      sum.terms.push_back({i, body, functional[i]});
  return sum;
}

const std::vector<double> &Potentials::references() const
{
  if (std::exchange(has_references, true))
    return of_bodies;
  std::fill(of_bodies.begin(), of_bodies.end(), 0.);
  for (const Sum &mean : means_of_bodies())
    of_bodies[(mean.terms.empty() ? mean.at_eliminated : mean.terms)[0].body] = value_of(mean);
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
  stepper.stage().interiors().extend(whole, *u);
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

double Potentials::value_of(const Sum &sum) const
{
  const auto add_up = [](const std::vector<Term> &terms, const auto *values)
  {
    double total = 0;
    for (const Term &term : terms)
      total += term.factor * values[term.position];
    return total;
  };
  if (!within)
    return add_up(sum.terms, solution().data()) +
           (sum.at_eliminated.empty()
                ? 0
                : add_up(sum.at_eliminated, stepper.stage().interiors().response()->data()));
  const WindowTrace &windows = within->windows();
  if (std::exchange(sum.step, n_steps_with_windows) != n_steps_with_windows)
  {
    sum.at_ends = {add_up(sum.terms, within->start.u.data()),
                   add_up(sum.terms, within->end.u.data())};
    sum.in_windows.clear();
    for (const auto &[position, body, factor] : sum.terms)
      if (windows.slot_of[position] != no_index)
        sum.in_windows.push_back({windows.slot_of[position], body, factor});
  }
  const double share = within->share_of(n_ticks);
  return (1 - share) * sum.at_ends[0] + share * sum.at_ends[1] +
         add_up(sum.in_windows, windows.bends_after(n_ticks));
}

std::function<double()> Potentials::reader_of_voltage(const Combination &difference) const
{
  return [this, sum = Sum{owned_terms(difference, solver.layout())}] { return value_of(sum); };
}

std::function<double()> Potentials::reader_of_sum(const Combination &terms) const
{
  Vector weights(system.layout());
  const std::vector<unsigned> positions = system.layout().positions(terms.indices);
  for (std::size_t k = 0; k < positions.size(); ++k)
    if (positions[k] != no_index)
      weights[positions[k]] += terms.weights[k];
  return [this, sum = condense(weights)] { return value_of(sum); };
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
  body = mpi::max(tissue.communicator(), body);
  const Sum sum = condense(weights);
  return [this, sum, body,
          with_windows = stepper.network() != nullptr ? by_voltages(sum, body) : Sum()]
  {
    if (has_windows)
      return value_of(with_windows);
    const double reference = references()[body];
    return value_of(sum) - (mpi::rank(tissue.communicator()) == 0 ? reference : 0);
  };
}
} // namespace emi
