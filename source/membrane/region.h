#pragma once

#include "membrane/sites.h"

#include <emi/base/parameters.h>
#include <emi/membrane/ionic_model.h>

namespace emi
{
/// The nodes that one ionic model covers.
struct MembraneRegion
{
  /// As a checkpoint has it.
  std::string name_of_state(const std::size_t s) const
  {
    return model->states[s].name.empty() ? std::to_string(s) : model->states[s].name;
  }

  IonLink link_to(const unsigned ion) const
  {
    return model->ions ? (*model->ions)[ion] : IonLink();
  }

  /// Whether a state counts the time or an ion's charge, and so says nothing of the cell.
  bool is_counter(const std::size_t s) const
  {
    for (unsigned ion = 0; ion < n_ions; ++ion)
      if (s == link_to(ion).charge_state)
        return true;
    return s == model->time_state;
  }

  std::vector<std::string> path; ///< Of its subsection; empty if the user did not write it.
  Field condition = 1;
  std::unique_ptr<IonicModel> model;
  std::string model_name; ///< As the user wrote it.
  std::optional<Field> initial_voltage;

  Sites sites;
  std::vector<std::vector<double>> states; ///< At the sites.
};

/// The main model of the subsection `Membrane`, and then those of its `Regions`.
std::vector<MembraneRegion> read_regions(const Parameters &membrane);

/// The entry `Initial voltage` of a region's subsection; nothing for the model's own rest.
std::optional<Field> read_initial_voltage(const Parameters &section);
} // namespace emi
