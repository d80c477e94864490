#include "parameters/bounding.h"

#include <map>

namespace emi
{
namespace
{
constexpr double endless = std::numeric_limits<double>::infinity();
constexpr Bounds anything{-endless, endless, true};

Bounds hull(const std::initializer_list<double> values)
{
  if (std::any_of(values.begin(), values.end(), [](const double v) { return std::isnan(v); }))
    return anything;
  return {std::min(values), std::max(values)};
}

bool holds_zero(const Bounds &a)
{
  return a.lower <= 0 && a.upper >= 0;
}

bool is_zero(const Bounds &a)
{
  return a.lower == 0 && a.upper == 0;
}

Bounds truth(const bool always, const bool ever)
{
  return {always ? 1. : 0., ever ? 1. : 0., always != ever};
}

Bounds either(const Bounds &condition, const Bounds &a, const Bounds &b)
{
  if (!holds_zero(condition) || is_zero(condition))
    return is_zero(condition) ? b : a;
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper), true};
}

Bounds raised(const Bounds &a, const Bounds &b)
{
  const Bounds corners = hull({std::pow(a.lower, b.lower), std::pow(a.lower, b.upper),
                               std::pow(a.upper, b.lower), std::pow(a.upper, b.upper)});
  if (a.lower >= 0 || (a.upper < 0 && b.is_one_value()))
    return corners;
  return b.is_one_value() && b.lower > 0 ? hull({corners.lower, corners.upper, 0}) : anything;
}

Bounds remainder_of(const Bounds &a, const Bounds &b)
{
  if (!b.is_one_value())
    return anything;
  const double turns = std::floor(a.lower / b.lower);
  if (turns == std::floor(a.upper / b.lower))
    return hull({a.lower - turns * b.lower, a.upper - turns * b.lower});
  return {std::min(b.lower, 0.), std::max(b.lower, 0.), true};
}

Bounds operate(const mu::ECmdCode operation, const Bounds &a, const Bounds &b)
{
  const bool are_equal = a.is_one_value() && b.is_one_value() && a.lower == b.lower;
  const bool overlap = a.lower <= b.upper && b.lower <= a.upper;
  switch (operation)
  {
  case mu::cmLE:
    return truth(a.upper <= b.lower, a.lower <= b.upper);
  case mu::cmGE:
    return truth(a.lower >= b.upper, a.upper >= b.lower);
  case mu::cmLT:
    return truth(a.upper < b.lower, a.lower < b.upper);
  case mu::cmGT:
    return truth(a.lower > b.upper, a.upper > b.lower);
  case mu::cmEQ:
    return truth(are_equal, overlap);
  case mu::cmNEQ:
    return truth(!overlap, !are_equal);
  case mu::cmLAND:
    return truth(!holds_zero(a) && !holds_zero(b), !is_zero(a) && !is_zero(b));
  case mu::cmLOR:
    return truth(!holds_zero(a) || !holds_zero(b), !is_zero(a) || !is_zero(b));
  case mu::cmADD:
    return hull({a.lower + b.lower, a.upper + b.upper});
  case mu::cmSUB:
    return hull({a.lower - b.upper, a.upper - b.lower});
  case mu::cmMUL:
    return is_zero(a) || is_zero(b)
               ? Bounds()
               : hull({a.lower * b.lower, a.lower * b.upper, a.upper * b.lower, a.upper * b.upper});
  case mu::cmDIV:
    return holds_zero(b) && !is_zero(b)
               ? anything
               : hull({a.lower / b.lower, a.lower / b.upper, a.upper / b.lower, a.upper / b.upper});
  case mu::cmPOW:
    return raised(a, b);
  default:
    return anything;
  }
}

double apply_function(const mu::SToken &token, const std::vector<double> &values)
{
  const mu::generic_callable_type &function = token.Fun.cb;
  switch (token.Fun.argc)
  {
  case 0:
    return function.call_fun<0>();
  case 1:
    return function.call_fun<1>(values[0]);
  case 2:
    return function.call_fun<2>(values[0], values[1]);
  case 3:
    return function.call_fun<3>(values[0], values[1], values[2]);
  default:
    return function.call_multfun(values.data(), static_cast<int>(values.size()));
  }
}

/// A result jumps where one of its operands does, unless it does not change at all.
Bounds with_jumps(Bounds result, const bool operand_jumps)
{
  result.may_jump = (result.may_jump || operand_jumps) && !result.is_one_value();
  return result;
}
} // namespace

BoundingMachine::BoundingMachine(const mu::Parser &parser, const double *time) : time(time)
{
  // Both branches of a choice are computed, so only its end matters.
  for (const mu::SToken *token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token)
    if (token->Cmd != mu::cmIF && token->Cmd != mu::cmELSE)
      instructions.push_back(
          {*token, token->Cmd == mu::cmFUNC ? shape_of(parser, *token) : Shape::unknown});
}

BoundingMachine::Shape BoundingMachine::shape_of(const mu::Parser &parser, const mu::SToken &token)
{
  static const std::map<std::string, Shape> shapes{
      {"floor", Shape::stairs}, {"rint", Shape::stairs}, {"sign", Shape::stairs},
      {"abs", Shape::valley},   {"cosh", Shape::valley}, {"sin", Shape::wave},
      {"cos", Shape::wave},     {"tan", Shape::tangent}, {"if", Shape::choice},
      {"pow", Shape::power},    {"mod", Shape::modulo},  {"atan2", Shape::unknown},
      {"draw", Shape::unknown}};
  for (const auto &[name, callback] : parser.GetFunDef())
    if (callback.GetAddr() == reinterpret_cast<void *>(token.Fun.cb._pRawFun) &&
        shapes.count(name) != 0)
      return shapes.at(name);
  return Shape::monotone;
}

void BoundingMachine::call(const Instruction &instruction)
{
  const std::size_t n = std::abs(instruction.token.Fun.argc);
  const Bounds *given = stack.data() + stack.size() - n;
  const auto at = [&](const auto &pick)
  {
    arguments.resize(n);
    std::transform(given, given + n, arguments.begin(), pick);
    return apply_function(instruction.token, arguments);
  };
  const auto result = [&]() -> Bounds
  {
    if (instruction.shape == Shape::choice)
      return either(given[0], given[1], given[2]);
    const double first = at([](const Bounds &a) { return a.lower; });
    if (std::all_of(given, given + n, std::mem_fn(&Bounds::is_one_value)))
      return hull({first});
    const double last = at([](const Bounds &a) { return a.upper; });
    const double width = given[0].upper - given[0].lower;
    const Bounds ends = hull({first, last});
    switch (instruction.shape)
    {
    case Shape::monotone:
      return ends;
    case Shape::stairs:
      return {ends.lower, ends.upper, true};
    case Shape::valley:
      return holds_zero(given[0]) ? hull({first, last, at([](const Bounds &) { return 0.; })})
                                  : ends;
    case Shape::wave:
      // It bends by at most one, so it leaves its chord by at most an eighth of the width squared.
      return {std::fmax(ends.lower - width * width / 8, -1),
              std::fmin(ends.upper + width * width / 8, 1)};
    case Shape::tangent:
      return width < M_PI && first <= last ? ends : anything;
    case Shape::power:
      return raised(given[0], given[1]);
    case Shape::modulo:
      return remainder_of(given[0], given[1]);
    default:
      return anything;
    }
  };
  const Bounds found =
      with_jumps(result(), instruction.shape != Shape::choice &&
                               std::any_of(given, given + n, std::mem_fn(&Bounds::may_jump)));
  stack.resize(stack.size() - n);
  stack.push_back(found);
}

Bounds BoundingMachine::run(const double from, const double to)
{
  stack.clear();
  const auto pop = [&]
  {
    const Bounds top = stack.back();
    stack.pop_back();
    return top;
  };
  for (const Instruction &instruction : instructions)
    if (const mu::SToken &token = instruction.token; token.Cmd == mu::cmVAL)
      stack.push_back(hull({token.Val.data2}));
    else if (token.Cmd == mu::cmVAR)
      stack.push_back(token.Val.ptr == time ? Bounds{from, to} : hull({*token.Val.ptr}));
    else if (token.Cmd == mu::cmFUNC)
      call(instruction);
    else
    {
      const Bounds b = pop();
      const Bounds a = pop();
      stack.push_back(token.Cmd == mu::cmENDIF
                          ? with_jumps(either(pop(), a, b), false)
                          : with_jumps(operate(token.Cmd, a, b), a.may_jump || b.may_jump));
    }
  return stack.back();
}
} // namespace emi
