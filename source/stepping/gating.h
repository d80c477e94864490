#pragma once

#include "resolution/discrete_tissue.h"
#include "stepping/state_archive.h"

#include <emi/membrane/junction_model.h>

namespace emi
{
/**
 * The states of a junction model, and the share g of each face's conductance that they leave open.
 *
 * K holds G with g = 1. What is closed is a deficit of that matrix, so the solvers iterate on the
 * true one, and nothing lags or is factorised again. The solve gets the g that the voltage at the
 * step's start would lead to. The states then take the step with the mean of the voltages at its
 * two ends, which is of second order.
 */
class Gating
{
public:
  Gating(const DiscreteTissue &tissue, const IndexLayout &layout, JunctionModel &model);

  /// Finds g for a step from the potentials @p u. It may be called again for another length.
  void predict(const Vector &u, double length);

  /// See IonicModel::n_smooth_ticks(). Collective.
  std::uint64_t n_smooth_ticks(double tick, std::uint64_t most);

  /// Adds this rank's summand of @p factor · G u, for the share 1 − g of G, to @p product.
  void add_closed_share(Vector &product, double factor, const Vector &u) const;

  /// Advances the states over the last predicted step, which has ended at @p u.
  void accept(const Vector &u);

  /// `gap_current` in µA/cm² and the states, on each face, that @p share of the last step ago.
  std::vector<std::pair<std::string, std::vector<double>>> fields(const Vector &u,
                                                                  double share) const;

  const std::vector<Place> &places() const { return junctions->places; }

  /// Returns false if a checkpoint lacks a state.
  bool serialize(StateArchive &archive);

private:
  using Arrays = std::vector<std::vector<double>>;

  /// Valid until the next call.
  MembranePatch patch(const std::vector<double> &at_voltage, Arrays &with_states) const;
  std::string name_of(std::size_t state) const;

  const DiscreteTissue &tissue;
  JunctionModel &model;
  std::unique_ptr<JunctionTerms> junctions;
  Arrays parameters;
  Arrays states;
  Arrays earlier_states; ///< At the start of the last accepted step.
  Arrays trial_states;
  std::vector<double> voltage;
  std::vector<double> end_voltage;
  std::vector<double> closed; ///< 1 − g
  double step = 0;

  std::vector<const double *> parameter_pointers;
  mutable std::vector<double *> state_pointers;
};
} // namespace emi
