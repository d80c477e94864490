#include "equations/compiler/operation.h"

#include <cmath>

namespace emi
{
double apply(const Operation operation, const double a, const double b, const double c)
{
  switch (operation)
  {
  case Operation::add:
    return a + b;
  case Operation::subtract:
    return a - b;
  case Operation::multiply:
    return a * b;
  case Operation::divide:
    return a / b;
  case Operation::multiply_add:
    return a * b + c;
  case Operation::multiply_subtract:
    return c - a * b;
  case Operation::less:
    return a < b ? 1 : 0;
  case Operation::less_equal:
    return a <= b ? 1 : 0;
  case Operation::equal:
    return a == b ? 1 : 0;
  case Operation::minimum:
    return b < a ? b : a;
  case Operation::maximum:
    return b > a ? b : a;
  case Operation::choose:
    return a != 0 ? b : c;
  case Operation::abs:
    return std::abs(a);
  case Operation::sqrt:
    return std::sqrt(a);
  case Operation::exp:
    return std::exp(a);
  case Operation::expm1:
    return std::expm1(a);
  case Operation::log:
    return std::log(a);
  case Operation::log10:
    return std::log10(a);
  case Operation::pow:
    return std::pow(a, b);
  case Operation::floor:
    return std::floor(a);
  case Operation::remainder:
    return std::fmod(a, b);
  case Operation::tanh:
    return std::tanh(a);
  case Operation::sin:
    return std::sin(a);
  case Operation::cos:
    return std::cos(a);
  case Operation::asin:
    return std::asin(a);
  case Operation::acos:
    return std::acos(a);
  case Operation::atan:
    return std::atan(a);
  default:
    return a;
  }
}
} // namespace emi
