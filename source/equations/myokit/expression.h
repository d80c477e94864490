#pragma once

#include "equations/myokit/source_text.h"

#include <emi/membrane/term.h>

#include <vector>

namespace emi::myokit
{
/// An expression in postfix order: each item takes its operands from a stack, and leaves a value.
struct Expression
{
  /// Parses with Myokit's precedences. All operators group from the left, also `^`.
  static Expression read(SourceText &text);

  enum class Kind
  {
    number,
    name,
    derivative,
    call ///< Of an operator or a function.
  };

  struct Item
  {
    Kind kind;
    std::string text;
    unsigned line;
    double number = 0;
    unsigned n_operands = 0;
    unsigned target = 0; ///< What a name stands for, once that is known.
  };

  std::vector<Item> items;
  std::optional<std::string> units; ///< If it is one number, with units.
};

/// Applies an operator or a function that Myokit has built in; nothing if there is no such one.
std::optional<Term> apply_built_in(const std::string &name, const std::vector<Term> &operands);
} // namespace emi::myokit
