#pragma once

#include "equations/compiler/register_machine.h"

namespace emi
{
/**
 * Keeps the costly functions of the voltage and the step's length in registers of a machine.
 *
 * These are the columns of a table with a row for each voltage. There is a table for each length of
 * step, which is filled when that length is first used.
 */
class VoltageTables
{
public:
  /**
   * Finds the largest such functions among what @p roots need, and binds them to registers.
   * Without @p interpolates they are computed anew each time.
   */
  VoltageTables(Graph &graph, RegisterMachine &machine, const std::vector<unsigned> &roots,
                const Term &voltage, const Term &step, bool interpolates);

  /// Sets the step's register, and all that depends on it alone. May overwrite the voltage's.
  void set_step(double length);

  /// Sets the columns of the first @p n nodes, from the voltage's register.
  void load(unsigned n);

  /// Interpolation would smear a jump of the @p equations over a row, so that row is computed.
  void exclude_jumps(Graph &graph, const std::vector<Term> &equations, const Term &voltage_input);

private:
  bool is_at_jump(double v) const;
  void fill(AlignedVector<double> &table);

  RegisterMachine &machine;
  bool interpolates;
  unsigned voltage, step, columns = 0; ///< Registers.
  unsigned n_columns = 0;
  bool columns_use_step = false;
  RegisterMachine::Program step_program;
  RegisterMachine::Program column_program;

  std::map<double, AlignedVector<double>> tables;
  TableView view{};
  std::vector<double> interpolated;
  std::vector<double> jump_voltages; ///< The middles of the rows with a jump.
};
} // namespace emi
