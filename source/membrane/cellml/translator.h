#pragma once

#include "membrane/cellml/flat_model.h"

#include <emi/membrane/term.h>

#include <functional>
#include <optional>

namespace emi::cellml
{
/// Turns the mathematics of a model into terms, in the units of the file.
class Translator
{
public:
  /// May replace a quantity; @p own gives what the file says. It must replace states and the time.
  using Replace =
      std::function<std::optional<Term>(unsigned quantity, const std::function<Term()> &own)>;

  Translator(const FlatModel &model, Replace replace)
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

  Term initial_value(unsigned quantity);

private:
  Term value_of_variable(unsigned variable);
  Term translate(unsigned component, const pugi::xml_node &node);
  Term translate_element(unsigned component, const pugi::xml_node &node);
  Term translate_apply(unsigned component, const pugi::xml_node &node);
  Term translate_piecewise(unsigned component, const pugi::xml_node &node);
  double translate_number(unsigned component, const pugi::xml_node &node) const;
  Term memoized(unsigned quantity, bool is_rate, const std::function<Term()> &compute);

  const FlatModel &model;
  Replace replace;
  std::vector<std::optional<Term>> values;
  std::vector<std::optional<Term>> rates;
  std::vector<char> is_open;
  unsigned depth = 0;
};
} // namespace emi::cellml
