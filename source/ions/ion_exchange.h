#pragma once

#include "ions/transport.h"

namespace emi
{
/// What passes between the ionic models and the Medium. All members are collective.
class IonExchange
{
public:
  /// @p contacts are on @p solver_layout. For @p faraday, see Transport.
  IonExchange(Membrane &membrane, std::size_t n_nodes, const Medium &medium,
              const ContactTerms &contacts, const IndexLayout &solver_layout, double faraday);

  /// The concentration of an @p ion that each membrane node faces.
  std::vector<double> at_membrane(const Vector &state, unsigned ion) const;

  /// Lets the models read @p state.
  void show_to_models(const Vector &state);

  /// The charges that the models have counted, at the nodes of the medium.
  const Vector &charges() const;

  /// The largest share by which those would change a concentration if none spread, on this rank.
  double effect_of_charges() const;

private:
  Membrane &membrane;
  const Medium &medium;
  const ContactTerms &contacts;

  // For each membrane node.
  std::vector<double> thinness; ///< The mM that 1 nC/cm² of a univalent ion brings.
  PerIon<std::vector<double>> effects;

  mutable std::vector<double> at_nodes; ///< With one zero after them.
  mutable Vector in_solver, loads, counted;
};
} // namespace emi
