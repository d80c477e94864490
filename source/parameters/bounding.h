#pragma once

#include "parameters/formula.h"

#include <muParser.h>

#include <vector>

namespace emi
{
/**
 * Runs the steps of a parsed expression on intervals in place of numbers.
 *
 * One pass thus bounds the expression over a whole span of time. Samples would cost a pass for each
 * tick, or miss a short pulse.
 */
class BoundingMachine
{
public:
  /// @p parser must have evaluated its expression with the optimiser off, and must stay as it is.
  /// @p time is the variable that becomes an interval.
  BoundingMachine(const mu::Parser &parser, const double *time);

  /// With the present values of the other variables.
  Bounds run(double from, double to);

private:
  enum class Shape
  {
    monotone, ///< In one direction for all of its arguments.
    stairs,
    valley, ///< With the lowest point at zero.
    wave,
    tangent,
    choice,
    power,
    modulo,
    unknown
  };

  struct Instruction
  {
    mu::SToken token;
    Shape shape;
  };

  static Shape shape_of(const mu::Parser &parser, const mu::SToken &token);

  /// Replaces the arguments on the stack by the function's result.
  void call(const Instruction &instruction);

  std::vector<Instruction> instructions;
  const double *time;
  std::vector<Bounds> stack;
  std::vector<double> arguments;
};
} // namespace emi
