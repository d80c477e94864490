#pragma once

#include "parameters/cell_values/cell_values.h"

#include <emi/base/parameters.h>

namespace emi
{
/// An expression in which the user's own names have been replaced by what they stand for.
struct ExpressionSource
{
  /// How it asks for the value in a column of the #table, for the cell or for the other one.
  static std::string look_up(std::size_t column, bool of_other_cell);

  std::string text;
  std::shared_ptr<const CellValues> table{};
};

/// The entry that an expression is the value of.
struct ExpressionEntry
{
  std::string description; ///< What messages start with.
  std::uint64_t seed = 0;
  double default_value = NAN;
  std::string unit{};
  Range range = Range::any();
  unsigned dimension = 3;
};

/// Compiles an expression of the members of Place, and of the time. Throws InputError if it is not
/// valid, and so does the field wherever it leaves the entry's range.
Field compile_expression(const ExpressionSource &source, const ExpressionEntry &entry);

/// Compiles an expression of the @p variables alone, whose values the function takes in that order.
std::function<double(const std::vector<double> &)>
compile_function(const std::string &text, const std::vector<std::string> &variables,
                 const std::string &description);

/// Whether every expression knows @p name as a value, as it does `x` and `pi`.
bool is_built_in(const std::string &name);

/// Whether an expression can have @p name for a value.
bool is_name(const std::string &name);

/// @p text with what @p replace makes of each name in it that is no function's.
std::string replace_names(const std::string &text,
                          const std::function<std::string(const std::string &)> &replace);

/// Why @p value is outside @p range; empty if it is inside.
std::string objection(double value, const Range &range, const std::string &unit);

constexpr const char *time_is_refused =
    "cannot depend on the time 't'. Only the parameters of ionic and junction models, amplitudes, "
    "and the junctions' 'Resistance' and 'Closed' can. To change anything else, start a second run "
    "from this one with 'Time/Start from'";
} // namespace emi
