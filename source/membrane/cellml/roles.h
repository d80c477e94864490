#pragma once

#include "membrane/cellml/flat_model.h"

#include <emi/base/parameters.h>

#include <optional>

namespace emi::cellml
{
/// The entries that tell how a model is to be attached to the tissue.
struct RoleEntries
{
  explicit RoleEntries(const Parameters &parameters);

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
  Roles(const FlatModel &model, const RoleEntries &entries);

  unsigned voltage;
  unsigned stimulus; ///< Or no_index.
  double ms_per_time_unit = 1;

  /// v = voltage_offset + voltage_scale · V, where V is the file's.
  double voltage_scale = 1;
  double voltage_offset = 0;
};

/// The quantity among @p candidates that the user calls @p name, with or without its component.
unsigned find_quantity(const FlatModel &model, const std::vector<unsigned> &candidates,
                       const std::string &name, const Parameters &parameters,
                       const std::string &entry);

/// The states, or the other quantities.
std::vector<unsigned> list_quantities(const FlatModel &model, bool states);
} // namespace emi::cellml
