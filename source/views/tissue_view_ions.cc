// The members of TissueView that show the ions.

#include "views/tissue_view.h"

namespace emi
{
namespace
{
/// The node of the medium for each of some unknowns, or no_index.
std::vector<unsigned> nodes_in(const Medium &medium, const std::vector<GlobalIndex> &indices)
{
  std::vector<unsigned> nodes = medium.whole_layout.positions(indices);
  for (unsigned &entry : nodes)
  {
    const auto found = std::lower_bound(medium.in_whole.begin(), medium.in_whole.end(), entry);
    entry = found != medium.in_whole.end() && *found == entry ? found - medium.in_whole.begin()
                                                              : no_index;
  }
  return nodes;
}
} // namespace

std::vector<std::string> TissueView::ions() const
{
  if (moving_ions == nullptr)
    return {};
  return {ion_symbols.begin(), ion_symbols.end()};
}

bool TissueView::ions_have_stepped() const
{
  return moving_ions != nullptr && moving_ions->is_up_to_date();
}

const Electrodiffusion &TissueView::owner_of(const unsigned ion) const
{
  if (moving_ions == nullptr || ion >= n_ions)
    throw InputError("The run has no such ion that moves. See 'Ions/Model'.");
  return *moving_ions;
}

const Vector &TissueView::shown_ions() const
{
  const Step &last = stepper.step();
  return moving_ions->state_at(step().time() - last.time() - shown_share * last.length);
}

std::vector<double> TissueView::concentration_at_membrane(const unsigned ion) const
{
  const IonExchange &exchange = owner_of(ion).exchange();
  return exchange.at_membrane(shown_ions(), ion);
}

std::vector<std::vector<double>> TissueView::concentration_in_bath(const unsigned ion) const
{
  const Medium &medium = owner_of(ion).medium();
  const Vector &state = shown_ions();
  std::vector<std::vector<double>> values;
  for (const Subdomain &subdomain : tissue().subdomains())
  {
    std::vector<double> &own = values.emplace_back();
    if (subdomain.cell() == bath)
      for (const unsigned node : nodes_in(medium, subdomain.indices()))
        own.push_back(Medium::at(state, node)[ion]);
  }
  return values;
}

RunView::Probe TissueView::probe_concentration(const Point &target, const unsigned ion) const
{
  const Medium &medium = owner_of(ion).medium();
  const TissueSampling::Probe found = sampled.bath_probe(target);
  const auto summand = [this, &medium, ion, weights = found.terms.weights,
                        nodes = nodes_in(medium, found.terms.indices)]
  {
    const Vector &state = shown_ions();
    double sum = 0;
    for (std::size_t k = 0; k < nodes.size(); ++k)
      if (nodes[k] < medium.n_owned())
        sum += weights[k] * Medium::at(state, nodes[k])[ion];
    return sum;
  };
  return {found.position, found.largest_face, std::nullopt, summand, communicator()};
}
} // namespace emi
