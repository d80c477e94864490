#pragma once

#include "membrane/equations/ode_system.h"
#include "membrane/equations/register_machine.h"

#include <emi/membrane/ionic_model.h>

namespace emi
{
/// The compiled step of an OdeSystem, for one length of step.
class IonicStepper
{
public:
  IonicStepper(OdeSystem &system, double step, bool use_table);

  /// Advances the states if asked to, and then writes the current if there is a place for it.
  void run(const MembranePatch &patch, bool advance, double *current);

private:
  using Assignments = std::vector<std::pair<unsigned, unsigned>>;

  void plan_columns(OdeSystem &system, const std::vector<const Assignments *> &users);
  void fill_table();
  void load_columns(unsigned n);
  void take_sub_steps(unsigned n);

  double step;
  RegisterMachine machine;

  // The first registers of each kind.
  unsigned voltage, states, parameters, time_left, result, columns = 0;
  unsigned n_states, n_parameters, n_columns = 0;

  RegisterMachine::Program column_program; ///< The costly functions of the voltage alone.
  RegisterMachine::Program gate_program;   ///< The gates that depend on no other state.
  RegisterMachine::Program sub_step_program;
  RegisterMachine::Program current_program;

  AlignedVector<double> table;
  TableView table_view{};
  std::vector<double> interpolated;
};
} // namespace emi
