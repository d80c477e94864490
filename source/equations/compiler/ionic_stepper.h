#pragma once

#include "equations/compiler/group_stepper.h"
#include "equations/compiler/voltage_tables.h"

#include <emi/membrane/ionic_model.h>

namespace emi
{
/// The compiled step of an analysed OdeSystem: first the lone gates, then each group of states.
class IonicStepper
{
public:
  /**
   * With @p frees_voltage, the voltage is stepped with the coupled states, as in an isolated
   * membrane. The current of a step is then the mean one, which has caused that change.
   */
  IonicStepper(OdeSystem &system, bool use_tables, bool frees_voltage);

  /// Advances the states over @p step ms, and then writes the current if there is a place for it.
  void advance(const MembranePatch &patch, double step, double *current);

  /// Only writes the current.
  void current(const MembranePatch &patch, double *values);

private:
  /// Copies the block of nodes from @p first into the registers. Returns its padded length.
  unsigned load(const MembranePatch &patch, std::size_t first, unsigned count);

  bool frees_voltage;
  RegisterMachine machine;

  // The first registers of each kind.
  unsigned voltage, states, parameters, result;
  unsigned n_states, n_parameters;

  std::optional<VoltageTables> tables;
  bool has_step = false;
  RegisterMachine::Program gate_program;
  std::vector<GroupStepper> groups;
  RegisterMachine::Program current_program;
};
} // namespace emi
