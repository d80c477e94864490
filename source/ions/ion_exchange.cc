#include "ions/ion_exchange.h"

namespace emi
{
IonExchange::IonExchange(Membrane &membrane, const std::size_t n_nodes, const Medium &medium,
                         const ContactTerms &contacts, const IndexLayout &solver_layout,
                         const double faraday)
    : membrane(membrane),
      medium(medium),
      contacts(contacts),
      at_nodes(n_nodes + 1, 1.),
      in_solver(solver_layout),
      loads(solver_layout),
      counted(medium.make_vector())
{
  at_nodes.back() = 0;
  contacts.right_hand_side(in_solver, 0, at_nodes.data(), 1, loads);
  loads.sum_copies();
  medium.take(loads, counted, 0, 1 / faraday);
  for (unsigned i = 0; i < medium.size(); ++i)
    Medium::at(counted, i)[0] = std::abs(Medium::at(counted, i)[0]) / medium.volumes[i];
  thinness = at_membrane(counted, 0);
}

std::vector<double> IonExchange::at_membrane(const Vector &state, const unsigned ion) const
{
  // With zeros in the cells, v is the negative of what lies outside.
  medium.give(state, ion, in_solver, -1);
  std::vector<double> values(at_nodes.size() - 1);
  contacts.voltage(in_solver, values.data());
  return values;
}

void IonExchange::show_to_models(const Vector &state)
{
  for (unsigned k = 0; k < n_ions; ++k)
  {
    effects[k] = at_membrane(state, k);
    membrane.set_outside(k, effects[k].data());
    for (std::size_t i = 0; i < thinness.size(); ++i)
      effects[k][i] = thinness[i] / (valences[k] * (effects[k][i] + least_concentration));
  }
}

const Vector &IonExchange::charges() const
{
  for (unsigned k = 0; k < n_ions; ++k)
  {
    membrane.find_charges(k, at_nodes.data());
    contacts.right_hand_side(in_solver, 0, at_nodes.data(), 1, loads);
    medium.take(loads, counted, k);
  }
  counted.sum_copies();
  return counted;
}

double IonExchange::effect_of_charges() const
{
  double largest = 0;
  for (unsigned k = 0; k < n_ions; ++k)
  {
    membrane.find_charges(k, at_nodes.data());
    for (std::size_t i = 0; i < thinness.size(); ++i)
      largest = std::max(largest, std::abs(at_nodes[i] * effects[k][i]));
  }
  return largest;
}
} // namespace emi
