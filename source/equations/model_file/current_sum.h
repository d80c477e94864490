#pragma once

#include "equations/model_file/roles.h"

namespace emi::model_file
{
/// The currents that a file's dV/dt adds up, found from its equations.
struct CurrentSum
{
  CurrentSum(const ModelFile &model, const Roles &roles);

  /// The #currents that a quantity stands for: itself, those that it adds up, or none.
  std::vector<unsigned> currents_in(unsigned quantity) const;

  /// Ascending. The stimulus is one.
  std::vector<unsigned> currents;

  /// The voltage and the subtotals, each with what it adds.
  std::map<unsigned, std::vector<unsigned>> sums;

  /// Whether dV/dt has further terms, with no variable of their own.
  bool has_unnamed_terms = false;
};
} // namespace emi::model_file
