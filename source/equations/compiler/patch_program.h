#pragma once

#include "base/indices.h"
#include "equations/compiler/ode_system.h"
#include "equations/compiler/register_machine.h"

#include <emi/membrane/ionic_model.h>

namespace emi
{
/// Evaluates a few terms of an OdeSystem, and reads only the arrays of a patch that they need.
class PatchProgram
{
public:
  PatchProgram(OdeSystem &system, const std::vector<Term> &terms);

  /// The voltage, a state or a parameter.
  struct Input
  {
    const double *in(const MembranePatch &patch) const
    {
      return state != no_index       ? patch.states[state]
             : parameter != no_index ? patch.parameters[parameter]
                                     : patch.voltage;
    }

    unsigned state;
    unsigned parameter;
    unsigned offset; ///< Of its register.
  };

  const std::vector<Input> &inputs() const { return needed; }

  /// Takes the #block_size values of an input.
  double *values_of(const Input &input) { return machine[input.offset]; }

  /// Evaluates the terms for the first @p n of those values.
  void run(const unsigned n) { machine.run(program, round_up(n, constant_size)); }

  const double *results(const unsigned term) { return machine[first_result + term * block_size]; }

private:
  RegisterMachine machine;
  unsigned first_result;
  std::vector<Input> needed;
  RegisterMachine::Program program;
};
} // namespace emi
