#pragma once

#include "base/indices.h"
#include "equations/myokit/expression.h"

#include <map>

namespace emi::myokit
{
/// What the section [[model]] of a `.mmt` file defines, with its names resolved.
struct Definitions
{
  /// @p text is without_comments(). Throws InputError with the line of a fault.
  Definitions(const std::string &path, std::string_view text);

  struct Variable
  {
    std::string name; ///< With its component, and the variables that it is nested in.
    Position position;
    unsigned parent;
    bool is_state;
    Expression expression; ///< The targets of its names are variables.
    std::optional<Expression> initial_value;
    std::optional<std::string> units;
  };

  struct Function
  {
    std::vector<std::string> arguments;
    Expression body; ///< The targets of its names are arguments.
  };

  std::vector<Variable> variables;

  /// By their names and their numbers of arguments.
  std::map<std::pair<std::string, std::size_t>, Function> functions;

  /// The variables with a label, a binding or an Oxford annotation, by its name.
  std::map<std::string, unsigned> labels, bindings, annotations;
};
} // namespace emi::myokit
