#pragma once

#include "membrane/equations/graph.h"

namespace emi
{
/// ∂f/∂x for an input x.
Term derivative(Graph &graph, const Term &f, const Term &x);

/// @p terms, with @p replacement wherever they use @p x.
std::vector<Term> substitute(Graph &graph, const std::vector<Term> &terms, const Term &x,
                             const Term &replacement);

/// a and b, if f = a + b x and neither depends on the input x.
std::optional<std::pair<Term, Term>> as_linear(Graph &graph, const Term &f, const Term &x);

/// The values of the input @p x, within ±300, at which a divisor in @p terms that depends on it
/// alone is zero.
std::vector<double> zeros_of_divisors(Graph &graph, const std::vector<Term> &terms, const Term &x);

/// Flags the nodes that depend on no input but @p x.
std::vector<char> functions_of(Graph &graph, const Term &x);

std::vector<unsigned> nodes_of(Graph &graph, const std::vector<Term> &terms);
} // namespace emi
