#pragma once

#include "equations/compiler/graph.h"

#include <functional>

namespace emi
{
/// ∂f/∂x of each of @p terms, for an input x.
std::vector<Term> derivatives(Graph &graph, const std::vector<Term> &terms, const Term &x);

Term derivative(Graph &graph, const Term &f, const Term &x);

/// Gets a node and its rebuilt operands. Returns what takes its place, or nothing to keep it.
using Rule = std::function<std::optional<Term>(unsigned node, const std::vector<Term> &operands)>;

/// Rebuilds @p terms from the inputs upwards.
std::vector<Term> rewrite(Graph &graph, const std::vector<Term> &terms, const Rule &rule);

/// @p terms, with @p replacement wherever they use @p x.
std::vector<Term> substitute(Graph &graph, const std::vector<Term> &terms, const Term &x,
                             const Term &replacement);

/// a and b, if f = a + b x and neither depends on the input x.
std::optional<std::pair<Term, Term>> as_linear(Graph &graph, const Term &f, const Term &x);

/// The nodes of which @p f is a sum, each times a factor that is flagged in @p is_constant.
std::vector<unsigned> summands_of(Graph &graph, const Term &f,
                                  const std::vector<char> &is_constant);

/// Flags the nodes that depend on no inputs but @p inputs.
std::vector<char> functions_of(Graph &graph, const std::vector<Term> &inputs);

std::vector<unsigned> nodes_of(Graph &graph, const std::vector<Term> &terms);
} // namespace emi
