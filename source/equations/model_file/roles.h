#pragma once

#include "equations/model_file/model_file.h"

#include <emi/base/parameters.h>

#include <optional>

namespace emi::model_file
{
/// The entries that tell how a model is to be attached to the tissue.
struct RoleEntries
{
  explicit RoleEntries(const Parameters &parameters);

  /// Whether the user wants the file's own stimulus to stay in.
  bool keeps_stimulus() const;

  Parameters parameters;
  std::string voltage;
  std::string stimulus;
  std::optional<double> voltage_scale;
  std::optional<double> voltage_offset;
};

/// Which quantities are the voltage and the stimulus, and how the file's units map to mV and ms.
struct Roles
{
  /// Takes what the entries leave open from the annotations, or else from the equations.
  Roles(const ModelFile &model, const RoleEntries &entries);

  /// The states of the model but the voltage.
  std::vector<unsigned> other_states(const ModelFile &model) const;

  unsigned voltage;
  unsigned stimulus; ///< Or no_index.
  double ms_per_time_unit = 1;

  /// v = voltage_offset + voltage_scale · V, where V is the file's.
  double voltage_scale = 1;
  double voltage_offset = 0;

private:
  /// Tries which convention makes a spike.
  void map_rest_at_zero(const ModelFile &model, const Parameters &parameters);
};

/// The quantity among @p candidates that the user calls @p name, with or without its component.
unsigned find_quantity(const ModelFile &model, const std::vector<unsigned> &candidates,
                       const std::string &name, const Parameters &parameters,
                       const std::string &entry);

/// A quantity, and all that it is computed from, as far as the states. They ascend.
std::vector<unsigned> quantities_behind(const ModelFile &model, unsigned quantity);

/// The states, or the other quantities.
std::vector<unsigned> list_quantities(const ModelFile &model, bool states);
} // namespace emi::model_file
