#pragma once

#include <emi/membrane/term.h>

#include <optional>
#include <string_view>
#include <vector>

namespace emi::model_file
{
/**
 * Applies a MathML operator; @p qualifier is the degree of a root or the base of a logarithm.
 * Gives nothing for an operator that CellML does not have, or a wrong number of operands.
 */
std::optional<Term> apply_operator(std::string_view name, const std::vector<Term> &operands,
                                   const std::optional<Term> &qualifier);

/// The value of an element such as `pi`.
std::optional<Term> named_constant(std::string_view name);
} // namespace emi::model_file
