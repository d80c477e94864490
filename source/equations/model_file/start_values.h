#pragma once

#include "equations/compiler/graph.h"
#include "equations/model_file/roles.h"
#include "equations/model_file/translator.h"

namespace emi::model_file
{
/**
 * The constants and the initial values of a model, with what the user has set in their place.
 *
 * One may name another, and then sees that as it is at the start, also where it varies in space.
 */
class StartValues
{
public:
  /// @p section is the model's subsection of @p membrane.
  StartValues(const ModelFile &model, const Roles &roles, const Parameters &membrane,
              const Parameters &section);

  /// In the units of the file.
  Field operator()(unsigned quantity);

  /// The model's own voltage at the start, in mV.
  Field resting_potential();

  /// Whether the user has set a quantity that is no state.
  bool is_set(const unsigned quantity) const { return constants.entries.count(quantity) != 0; }

  /// For a quantity that the user has set, but that is not constant in the file.
  [[noreturn]] void refuse_computed(unsigned quantity) const;

  /// Throws if the user has set a constant that nothing has asked for.
  void refuse_unread() const;

private:
  /// The user's entries in one subsection, by their quantities.
  struct Overrides
  {
    Overrides(const ModelFile &model, const Parameters &section,
              const std::vector<unsigned> &candidates);

    Parameters section;
    std::map<unsigned, std::string> entries;
    std::set<unsigned> read;
  };

  std::optional<Term> replace(unsigned quantity, const std::function<Term()> &own);
  Term read(Overrides &overrides, unsigned quantity, const Term &own);
  Term term_for(const Field &field);
  Field field_for(const Term &term) const;

  const ModelFile &model;
  const Roles &roles;
  Parameters membrane;
  Overrides constants;
  Overrides initial_values;
  std::shared_ptr<Graph> graph = std::make_shared<Graph>();
  std::vector<Field> inputs; ///< Of the graph.
  Translator translator;
};
} // namespace emi::model_file
