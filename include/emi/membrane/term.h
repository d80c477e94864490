#pragma once

namespace emi
{
class Graph;

/// A real expression of the voltage, the states and the parameters. Arithmetic on it is recorded.
class Term
{
public:
  /// A number.
  Term(const double number = 0) : number(number) {}

private:
  friend class Graph;

  Graph *graph = nullptr;
  unsigned node = 0;
  double number;
};

/// @name Arithmetic. A comparison gives 1 or 0.
/// @{
Term operator+(const Term &a, const Term &b);  ///< The sum.
Term operator-(const Term &a, const Term &b);  ///< The difference.
Term operator*(const Term &a, const Term &b);  ///< The product.
Term operator/(const Term &a, const Term &b);  ///< The quotient.
Term operator-(const Term &a);                 ///< The negative.
Term operator<(const Term &a, const Term &b);  ///< Less.
Term operator<=(const Term &a, const Term &b); ///< Less or equal.
Term operator>(const Term &a, const Term &b);  ///< Greater.
Term operator>=(const Term &a, const Term &b); ///< Greater or equal.
Term exp(const Term &a);                       ///< The exponential function.
Term log(const Term &a);                       ///< The natural logarithm.
Term sqrt(const Term &a);                      ///< The square root.
Term tanh(const Term &a);                      ///< The hyperbolic tangent.
Term abs(const Term &a);                       ///< The absolute value.
Term pow(const Term &a, const Term &b);        ///< The power.
Term min(const Term &a, const Term &b);        ///< The smaller.
Term max(const Term &a, const Term &b);        ///< The larger.

/// @p a where @p condition is not zero, and @p b elsewhere.
Term choose(const Term &condition, const Term &a, const Term &b);
/// @}
} // namespace emi
