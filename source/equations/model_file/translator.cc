#include "equations/model_file/translator.h"

namespace emi::model_file
{
Term Translator::memoized(const unsigned quantity, const bool is_rate,
                          const std::function<Term()> &compute)
{
  std::optional<Term> &known = (is_rate ? rates : values)[quantity];
  if (known)
    return *known;
  char &open = is_open[2 * quantity + (is_rate ? 1 : 0)];
  if (open != 0 || ++depth > depth_limit)
    model.fail(quantity,
               "'" + model.quantities[quantity].name +
                   (open != 0 ? "' depends on itself. Such implicit equations are not supported"
                              : "' is nested too deeply"));
  open = 1;
  known = compute();
  open = 0;
  --depth;
  return *known;
}

Term Translator::value(const unsigned quantity)
{
  const ModelFile::Quantity &own = model.quantities[quantity];
  const auto from_file = [&]
  {
    return !own.has_equation || own.is_state ? model.initial_value(quantity, *this)
                                             : model.equation(quantity, *this);
  };
  return memoized(quantity, false,
                  [&]
                  {
                    const std::optional<Term> replacement = replace(quantity, from_file);
                    return replacement ? *replacement : from_file();
                  });
}

Term Translator::rate(const unsigned quantity)
{
  return memoized(quantity, true, [&] { return model.equation(quantity, *this); });
}
} // namespace emi::model_file
