#include "base/simd.h"
#include "equations/compiler/operation.h"

#ifdef __AVX2__
#include <sleef.h>
#endif

namespace emi
{
namespace
{
constexpr unsigned lanes = n_lanes<double>;
using Real = Pack<double>;

template <typename Function>
Real each_lane(const Real &a, const Function &function)
{
  Real result = {};
  for (unsigned l = 0; l < lanes; ++l)
    result[l] = function(a[l], l);
  return result;
}

#if defined(__AVX512F__)
#define EMI_VECTOR_FUNCTION(name, accuracy) Sleef_##name##d8_##accuracy##avx512f
#elif defined(__AVX2__)
#define EMI_VECTOR_FUNCTION(name, accuracy) Sleef_##name##d4_##accuracy##avx2
#endif

/// The operands whose bits are set in @p constants are loaded once, which spares the bottleneck.
template <unsigned constants, typename Function>
inline void for_block(const Instruction &instruction, double *registers, const Function &function)
{
  const double *a = registers + instruction.operands[0];
  const double *b = registers + instruction.operands[1];
  const double *c = registers + instruction.operands[2];
  double *result = registers + instruction.result;
  const Real first[3] = {load<lanes>(a), load<lanes>(b), load<lanes>(c)};
#pragma GCC unroll 8
  for (unsigned i = 0; i < block_size; i += lanes)
    store(result + i, function((constants & 1) != 0 ? first[0] : load<lanes>(a + i),
                               (constants & 2) != 0 ? first[1] : load<lanes>(b + i),
                               (constants & 4) != 0 ? first[2] : load<lanes>(c + i)));
}

/// Each case below is a loop of its own, so one jump serves a whole register.
template <typename Function>
inline void for_register(const Instruction &instruction, const unsigned n, double *registers,
                         const Function &function)
{
  const double *a = registers + instruction.operands[0];
  const double *b = registers + instruction.operands[1];
  const double *c = registers + instruction.operands[2];
  double *result = registers + instruction.result;
  const unsigned mask_a = instruction.masks[0];
  const unsigned mask_b = instruction.masks[1];
  const unsigned mask_c = instruction.masks[2];
  for (unsigned i = 0; i < n; i += lanes)
    store(result + i, function(load<lanes>(a + (i & mask_a)), load<lanes>(b + (i & mask_b)),
                               load<lanes>(c + (i & mask_c))));
}

/// For the cheap operations, of which a model mostly consists.
template <typename Function>
inline void for_register_quickly(const Instruction &instruction, const unsigned n,
                                 double *registers, const Function &function)
{
  const auto bit = [&](const unsigned k)
  { return instruction.masks[k] < constant_size ? 1U << k : 0; };
  switch (n == block_size ? bit(0) | bit(1) | bit(2) : 7)
  {
  case 0:
    return for_block<0>(instruction, registers, function);
  case 1:
    return for_block<1>(instruction, registers, function);
  case 2:
    return for_block<2>(instruction, registers, function);
  case 3:
    return for_block<3>(instruction, registers, function);
  case 4:
    return for_block<4>(instruction, registers, function);
  case 5:
    return for_block<5>(instruction, registers, function);
  case 6:
    return for_block<6>(instruction, registers, function);
  default:
    return for_register(instruction, n, registers, function);
  }
}

inline void execute(const Instruction &instruction, const unsigned n, double *registers)
{
  const auto all = [&](const auto &function) { for_register(instruction, n, registers, function); };
  const auto quickly = [&](const auto &function)
  { for_register_quickly(instruction, n, registers, function); };
  constexpr Real zero = {};
  constexpr Real one = zero + 1;
  switch (instruction.operation)
  {
  case Operation::copy:
    return all([](Real a, Real, Real) { return a; });
  case Operation::add:
    return quickly([](Real a, Real b, Real) { return a + b; });
  case Operation::subtract:
    return quickly([](Real a, Real b, Real) { return a - b; });
  case Operation::multiply:
    return quickly([](Real a, Real b, Real) { return a * b; });
  case Operation::divide:
    return all([](Real a, Real b, Real) { return a / b; });
  case Operation::multiply_add:
    return quickly([](Real a, Real b, Real c) { return a * b + c; });
  case Operation::multiply_subtract:
    return quickly([](Real a, Real b, Real c) { return c - a * b; });
  case Operation::less:
    return all([=](Real a, Real b, Real) { return a < b ? one : zero; });
  case Operation::less_equal:
    return all([=](Real a, Real b, Real) { return a <= b ? one : zero; });
  case Operation::equal:
    return all([=](Real a, Real b, Real) { return a == b ? one : zero; });
  case Operation::minimum:
    return all([](Real a, Real b, Real) { return b < a ? b : a; });
  case Operation::maximum:
    return all([](Real a, Real b, Real) { return b > a ? b : a; });
  case Operation::choose:
    return all([](Real a, Real b, Real c) { return a != 0 ? b : c; });
  case Operation::abs:
    return all([](Real a, Real, Real) { return a < 0 ? -a : a; });
  case Operation::sqrt:
    return all([](Real a, Real, Real)
               { return each_lane(a, [](double x, unsigned) { return __builtin_sqrt(x); }); });
  case Operation::floor:
    return all([](Real a, Real, Real)
               { return each_lane(a, [](double x, unsigned) { return __builtin_floor(x); }); });
#ifdef EMI_VECTOR_FUNCTION
  case Operation::exp:
    return all([](Real a, Real, Real) -> Real { return EMI_VECTOR_FUNCTION(exp, u10)(a); });
  case Operation::expm1:
    return all([](Real a, Real, Real) -> Real { return EMI_VECTOR_FUNCTION(expm1, u10)(a); });
  case Operation::log:
    return all([](Real a, Real, Real) -> Real { return EMI_VECTOR_FUNCTION(log, u35)(a); });
  case Operation::pow:
    return all([](Real a, Real b, Real) -> Real { return EMI_VECTOR_FUNCTION(pow, u10)(a, b); });
  case Operation::tanh:
    return all([](Real a, Real, Real) -> Real { return EMI_VECTOR_FUNCTION(tanh, u35)(a); });
#endif
  default:
    return all(
        [&](Real a, Real b, Real)
        {
          return each_lane(a, [&](double x, unsigned l)
                           { return apply(instruction.operation, x, b[l], 0); });
        });
  }
}

void run(const Instruction *code, const std::size_t length, const unsigned n, double *registers)
{
  for (std::size_t k = 0; k < length; ++k)
    execute(code[k], n, registers);
}

// Reading along a node's row and transposing is several times faster than gathering columns.
bool look_up(const TableView table, const unsigned n, const double *voltage, double *columns)
{
  bool is_inside = true;
  for (unsigned i = 0; i < n; i += lanes)
  {
    const double *rows[lanes];
    double shares[lanes];
    for (unsigned l = 0; l < lanes; ++l)
    {
      double place = (voltage[i + l] - table.first_voltage) * table.rows_per_mv;
      if (!(place >= 0 && place < table.n_rows - 1))
      {
        is_inside = false;
        place = 0;
      }
      const auto row = static_cast<unsigned>(place);
      shares[l] = place - row;
      rows[l] = table.values + std::size_t{row} * table.stride;
    }
    for (std::size_t c = 0; c < table.stride; c += lanes)
    {
      Real values[lanes];
      for (unsigned l = 0; l < lanes; ++l)
      {
        const Real below = load<lanes>(rows[l] + c);
        values[l] = below + shares[l] * (load<lanes>(rows[l] + table.stride + c) - below);
      }
      transpose(values);
      for (unsigned l = 0; l < lanes; ++l)
        store(columns + (c + l) * block_size + i, values[l]);
    }
  }
  return is_inside;
}
} // namespace

template <>
const EquationKernels &EquationKernels::get<this_set>()
{
  static constexpr EquationKernels table{emi::run, emi::look_up};
  return table;
}
} // namespace emi
