#pragma once

#include "base/instruction_set.h"

#include <cstddef>

namespace emi
{
enum class Operation : unsigned char
{
  constant,
  input,
  copy,
  add,
  subtract,
  multiply,
  divide,
  multiply_add,      ///< a b + c
  multiply_subtract, ///< c − a b
  less,
  less_equal,
  equal,
  minimum,
  maximum,
  choose,
  abs,
  sqrt,
  exp,
  expm1,
  log,
  log10, ///< Exact at the powers of ten, unlike a quotient of logarithms.
  pow,
  floor,
  remainder, ///< With the sign of a, and exact.
  tanh,
  sin,
  cos,
  asin,
  acos,
  atan
};

/// Whether the result jumps, so that the last digit of an operand can change it by much.
constexpr bool jumps(const Operation operation)
{
  return (operation >= Operation::less && operation <= Operation::equal) ||
         operation == Operation::floor || operation == Operation::remainder;
}

/// Whether it pays to take the result from a table.
constexpr bool is_costly(const Operation operation)
{
  return operation >= Operation::sqrt && !jumps(operation);
}

/// The value of an operation on numbers.
double apply(Operation operation, double a, double b, double c);

/// The number of nodes that a register holds.
constexpr unsigned block_size = 64;

/// Eight equal values stand for a constant, which would otherwise crowd the cache.
constexpr unsigned constant_size = 8;

struct Instruction
{
  Operation operation;
  unsigned char masks[3]; ///< For indices into the operands: 0 for a constant.
  unsigned result;        ///< Offsets into the registers.
  unsigned operands[3];
};

/// Functions of the voltage at equal steps: a row for each voltage, padded to a multiple of eight.
struct TableView
{
  const double *values;
  unsigned n_rows;
  unsigned stride;
  double first_voltage;
  double rows_per_mv;
};

/// The inner loops of the ionic models, for one instruction set. @p n is a multiple of eight.
struct EquationKernels
{
  template <InstructionSet set>
  static const EquationKernels &get();

  void (*run)(const Instruction *code, std::size_t length, unsigned n, double *registers);

  /// Interpolates each column into a register. Returns false if a voltage is off the table.
  bool (*look_up)(TableView table, unsigned n, const double *voltage, double *columns);
};
} // namespace emi
