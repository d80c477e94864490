#include "equations/model_file/operators.h"

#include "equations/compiler/graph.h"

#include <cmath>
#include <numeric>
#include <string>

namespace emi::model_file
{
namespace
{
using Unary = Term (*)(const Term &);
using Binary = Term (*)(const Term &, const Term &);

template <Operation operation>
Term basic(const Term &a)
{
  return Graph::make(operation, {a});
}

Term equal(const Term &a, const Term &b)
{
  return Graph::make(Operation::equal, {a, b});
}
Term ceiling(const Term &a)
{
  return -basic<Operation::floor>(-a);
}
Term quotient(const Term &a, const Term &b)
{
  return choose(a / b < 0, ceiling(a / b), basic<Operation::floor>(a / b));
}

/// The circular and hyperbolic functions that the others are reciprocals of, and their inverses.
const std::map<std::string_view, Unary> &unary_functions()
{
  static const std::map<std::string_view, Unary> table{
      {"abs", emi::abs},
      {"exp", emi::exp},
      {"ln", emi::log},
      {"tanh", emi::tanh},
      {"floor", basic<Operation::floor>},
      {"ceiling", ceiling},
      {"sin", basic<Operation::sin>},
      {"cos", basic<Operation::cos>},
      {"arcsin", basic<Operation::asin>},
      {"arccos", basic<Operation::acos>},
      {"arctan", basic<Operation::atan>},
      {"minus", [](const Term &a) { return -a; }},
      {"not", [](const Term &a) { return equal(a, 0); }},
      {"tan", [](const Term &a) { return basic<Operation::sin>(a) / basic<Operation::cos>(a); }},
      {"sinh", [](const Term &a)
       { return (basic<Operation::expm1>(a) - basic<Operation::expm1>(-a)) / 2; }},
      {"cosh", [](const Term &a) { return (exp(a) + exp(-a)) / 2; }},
      {"arcsinh",
       [](const Term &a) { return choose(a < 0, -1, 1) * log(abs(a) + sqrt(a * a + 1)); }},
      {"arccosh", [](const Term &a) { return log(a + sqrt(a * a - 1)); }},
      {"arctanh", [](const Term &a) { return log((1 + a) / (1 - a)) / 2; }}};
  return table;
}

std::optional<Term> apply_unary(const std::string_view name, const Term &a,
                                const std::optional<Term> &qualifier)
{
  static const std::map<std::string_view, std::string_view> reciprocals{
      {"sec", "cos"},   {"csc", "sin"},   {"cot", "tan"},
      {"sech", "cosh"}, {"csch", "sinh"}, {"coth", "tanh"}};
  if (const auto known = unary_functions().find(name); known != unary_functions().end())
    return known->second(a);
  if (const auto known = reciprocals.find(name); known != reciprocals.end())
    return 1 / unary_functions().at(known->second)(a);
  if (name.substr(0, 3) == "arc" && reciprocals.count(name.substr(3)) != 0)
    return unary_functions().at("arc" + std::string(reciprocals.at(name.substr(3))))(1 / a);
  if (name == "log")
    return Graph::as_number(qualifier.value_or(10)) == 10. ? basic<Operation::log10>(a)
                                                           : log(a) / log(*qualifier);
  if (name == "root")
  {
    const Term degree = qualifier.value_or(2);
    const bool is_odd = std::fmod(Graph::as_number(degree).value_or(0), 2) == 1;
    return is_odd ? choose(a < 0, -1, 1) * pow(abs(a), 1 / degree) : pow(a, 1 / degree);
  }
  if (const std::optional<double> number = Graph::as_number(a); number && name == "factorial")
    return std::tgamma(*number + 1);
  return std::nullopt;
}
} // namespace

std::optional<Term> apply_operator(const std::string_view name, const std::vector<Term> &operands,
                                   const std::optional<Term> &qualifier)
{
  static const std::map<std::string_view, Binary> folded{
      {"plus", operator+ },
       {"times", operator* },
        {"min", emi::min},
        {"max", emi::max},
        {"and", [](const Term &a, const Term &b) { return choose(a, choose(b, 1, 0), 0); }},
        {"or", [](const Term &a, const Term &b) { return choose(a, 1, choose(b, 1, 0)); }},
        {"xor", [](const Term &a, const Term &b) { return abs(equal(a, 0) - equal(b, 0)); }}};
  static const std::map<std::string_view, Binary> chained{
      {"eq", equal},
      {"lt", operator<}, {"leq", operator<= }, {"gt", operator> }, {"geq", operator>= } };
  static const std::map<std::string_view, Binary> binary{
      {"minus", operator- },
       {"divide", operator/ },
        {"power", emi::pow},
        {"quotient", quotient},
        {"rem",
         [](const Term &a, const Term &b) {
           return Graph::make(Operation::remainder, {a, b});
         }},
        {"neq", [](const Term &a, const Term &b) { return 1 - equal(a, b); }}};

  if (const auto known = folded.find(name); known != folded.end() && !operands.empty())
    return std::accumulate(operands.begin() + 1, operands.end(), operands[0], known->second);
  if (const auto known = chained.find(name); known != chained.end() && operands.size() > 1)
    return std::inner_product(operands.begin(), operands.end() - 1, operands.begin() + 1, Term(1),
                              folded.at("times"), known->second);
  if (const auto known = binary.find(name); known != binary.end() && operands.size() == 2)
    return known->second(operands[0], operands[1]);
  return operands.size() == 1 ? apply_unary(name, operands[0], qualifier) : std::nullopt;
}

std::optional<Term> named_constant(const std::string_view name)
{
  static const std::map<std::string_view, double> table{
      {"pi", M_PI}, {"exponentiale", M_E},  {"true", 1},
      {"false", 0}, {"infinity", INFINITY}, {"notanumber", NAN}};
  const auto known = table.find(name);
  return known != table.end() ? std::optional<Term>(known->second) : std::nullopt;
}
} // namespace emi::model_file
