#pragma once

#include "equations/model_file/model_file.h"

#include <functional>

namespace emi::model_file
{
/// Turns the quantities of a model into terms, each once, in the units of the file.
class Translator
{
public:
  /// May replace a quantity; @p own gives what the file says, for a state its initial value.
  using Replace =
      std::function<std::optional<Term>(unsigned quantity, const std::function<Term()> &own)>;

  Translator(const ModelFile &model, Replace replace)
      : model(model),
        replace(std::move(replace)),
        values(model.quantities.size()),
        rates(values),
        is_open(2 * values.size(), 0)
  {
  }

  Term value(unsigned quantity);

  /// The derivative of a state by the quantity that is the time.
  Term rate(unsigned quantity);

  /// How deeply the translation is nested. A format that recurses counts its levels here too.
  unsigned depth = 0;

  /// For a format with functions, which can expand without bound: the operations so far.
  std::size_t n_operations = 0;

private:
  Term memoized(unsigned quantity, bool is_rate, const std::function<Term()> &compute);

  const ModelFile &model;
  Replace replace;
  std::vector<std::optional<Term>> values;
  std::vector<std::optional<Term>> rates;
  std::vector<char> is_open;
};
} // namespace emi::model_file
