#pragma once

#include "equations/compiler/graph.h"

namespace emi
{
/**
 * Rewrites @p terms so that they never meet the 0/0 of an expression like x / (exp(x) − 1).
 *
 * Near a zero of a divisor, the voltage is moved a little. If the divisor is a function of one
 * state instead, such as a second voltage, that state is moved.
 */
std::vector<Term> avoid_singularities(Graph &graph, std::vector<Term> terms, const Term &voltage,
                                      const std::vector<Term> &states);
} // namespace emi
