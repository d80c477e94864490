#include "equations/model_file/ion_roles.h"

#include "base/text.h"
#include "equations/model_file/plain_model.h"
#include "membrane/variable_names.h"

#include <cstring>

namespace emi::model_file
{
namespace
{
std::string outside_entry(const unsigned ion)
{
  return concatenate(ion_symbols[ion], " outside");
}

std::string current_entry(const unsigned ion)
{
  return concatenate(ion_symbols[ion], " current");
}

/// The constants and states with a name such as `Ko`, `K_o` or `Ke`.
std::set<unsigned> usually_outside(const ModelFile &model, const unsigned ion)
{
  std::set<unsigned> found;
  for (unsigned q = 0; q < model.quantities.size(); ++q)
  {
    const ModelFile::Quantity &quantity = model.quantities[q];
    std::string name = fold(short_name(quantity.name));
    name.erase(std::remove(name.begin(), name.end(), '_'), name.end());
    const auto names_one = [&](const unsigned other)
    { return fold(short_name(model.quantities[other].name)) == fold(short_name(quantity.name)); };
    const std::vector<unsigned> named =
        quantity.has_equation && !quantity.is_state ? model.named_by(q) : std::vector<unsigned>();
    for (const char *ending : {"o", "e", "out", "ext"})
      if (name == fold(ion_symbols[ion]) + ending && unit_in_millimolar(model, q) &&
          std::none_of(named.begin(), named.end(), names_one))
        found.insert(q);
  }
  return found;
}

/// Those of some @p quantities that a current reads. A model with tubules has others for theirs.
std::set<unsigned> read_by_currents(const ModelFile &model, const CurrentSum &sum,
                                    const std::set<unsigned> &quantities)
{
  PlainModel plain(model, {quantities.begin(), quantities.end()});
  std::set<unsigned> read;
  for (const unsigned quantity : quantities)
    for (const unsigned current : sum.currents)
      if (plain.depends_on(plain.translator.value(current),
                           {plain.graph.node_of(plain.translator.value(quantity))}))
        read.insert(quantity);
  return read;
}

unsigned find_outside(const ModelFile &model, const CurrentSum &sum, const IonEntries &entries,
                      const unsigned ion)
{
  const std::string &given = entries.outside[ion];
  if (fold(given) == "none")
    return no_index;
  std::set<unsigned> found;
  if (!given.empty())
    found = {find_quantity(model, consecutive(0, model.quantities.size()), given,
                           entries.parameters, outside_entry(ion))};
  if (found.empty())
    found = read_by_currents(
        model, sum,
        model.annotated_as(concatenate("extracellular_", ion_words[ion], "_concentration")));
  if (found.empty())
    found = read_by_currents(model, sum, usually_outside(model, ion));
  if (found.size() > 1)
    entries.parameters.refuse(outside_entry(ion),
                              "must say which it is: " + model.quantities[*found.begin()].name +
                                  " or " + model.quantities[*found.rbegin()].name);
  if (!found.empty() && !unit_in_millimolar(model, *found.begin()))
    entries.parameters.refuse(outside_entry(ion), "must name a concentration, but the unit of " +
                                                      model.quantities[*found.begin()].name +
                                                      " is none");
  return found.empty() ? no_index : *found.begin();
}

/// The names and factors in a text such as `a + 3 * b - 2 c`. Nothing if it has another form.
std::optional<std::vector<std::pair<std::string, double>>> read_sum(const std::string &text)
{
  std::vector<std::pair<std::string, double>> terms;
  for (std::size_t first = 0, end = 0; first < text.size(); first = end)
  {
    end = std::min(text.find_first_of("+-", first + 1), text.size());
    const bool has_sign = text[first] == '+' || text[first] == '-';
    const std::size_t start = first + (has_sign ? 1 : 0);
    const std::string term = trim(text.substr(start, end - start));
    std::string_view rest = term;
    const bool has_factor = !term.empty() && std::strchr("0123456789.", term[0]) != nullptr;
    const double factor = has_factor ? take_number(rest).value_or(NAN) : 1;
    std::string name = trim(rest);
    if (has_factor && name.rfind('*', 0) == 0)
      name = trim(name.substr(1));
    if (name.empty() || !std::isfinite(factor) || name.find_first_of("*/(), ") != std::string::npos)
      return std::nullopt;
    terms.emplace_back(name, text[first] == '-' ? -factor : factor);
  }
  return terms;
}
} // namespace

IonEntries::IonEntries(const Parameters &section)
    : parameters(section.subsection("Ions").unused(!ions_move(section)))
{
  for (unsigned ion = 0; ion < n_ions; ++ion)
  {
    outside[ion] = parameters.text(
        outside_entry(ion), "", "The variable that follows the bath. Empty to find it, or 'none'.");
    currents[ion] = parameters.text(current_entry(ion), "",
                                    "A sum of the file's currents, as in 'i_Na + 3 * i_NaK'. Empty "
                                    "to find it, or 'none'.");
  }
}

IonRoles::IonRoles(const ModelFile &model, const Roles &roles, const IonEntries &entries)
    : model(model), roles(roles), sum(model, roles)
{
  for (unsigned ion = 0; ion < n_ions; ++ion)
    outside[ion] = find_outside(model, sum, entries, ion);
  shares = find_ion_shares(model, sum, roles, outside);
  for (unsigned ion = 0; ion < n_ions; ++ion)
    if (!entries.currents[ion].empty())
      read_current(entries, ion);
  check(entries);
}

std::string IonRoles::name_of(const unsigned quantity) const
{
  const std::string &whole = model.quantities[quantity].name;
  const auto is_namesake = [&](const ModelFile::Quantity &other)
  { return other.name != whole && short_name(other.name) == short_name(whole); };
  return std::any_of(model.quantities.begin(), model.quantities.end(), is_namesake)
             ? whole
             : short_name(whole);
}

void IonRoles::read_current(const IonEntries &entries, const unsigned ion)
{
  const std::string &text = entries.currents[ion];
  const auto terms = read_sum(fold(text) == "none" ? "" : text);
  if (!terms)
    entries.parameters.refuse(current_entry(ion), "must be a sum such as 'i_Na + 3 * i_NaK'");
  for (auto &[current, own] : shares)
    own[ion] = current == roles.stimulus && !terms->empty() ? own[ion] : 0;
  std::vector<unsigned> candidates = sum.currents;
  for (const auto &subtotal : sum.sums)
    if (subtotal.first != roles.voltage)
      candidates.push_back(subtotal.first);
  for (const auto &[name, factor] : *terms)
    for (const unsigned current : sum.currents_in(
             find_quantity(model, candidates, name, entries.parameters, current_entry(ion))))
      shares[current][ion] = current == roles.stimulus ? factor : shares[current][ion] + factor;
}

void IonRoles::check(const IonEntries &entries) const
{
  std::vector<std::string> without_ion;
  bool has_any = false;
  for (const auto &[current, own] : shares)
  {
    const auto carries = [](const double share) { return share != 0; };
    const unsigned ion = std::find_if(own.begin(), own.end(), carries) - own.begin();
    if (ion < n_ions && rest_of(own) != 0)
      entries.parameters.refuse(
          current_entry(ion),
          concatenate("must add up with the others to the whole current, but of ", name_of(current),
                      " they have ", own[0], " for Na, ", own[1], " for K and ", own[2],
                      " for Ca. The sodium pump has 3 and -2"));
    has_any = has_any || ion < n_ions;
    if (ion == n_ions && current != roles.stimulus)
      without_ion.push_back(name_of(current));
  }
  if (sum.has_unnamed_terms)
    without_ion.emplace_back("the terms that are written into dV/dt");
  if (!has_any && std::all_of(entries.currents.begin(), entries.currents.end(),
                              [](const std::string &text) { return text.empty(); }))
    entries.parameters.refuse(
        current_entry(0), "must be set, with the others, since the file does not tell which ion "
                          "carries which current. It has " +
                              join(without_ion, ", "));
  if (!without_ion.empty())
    entries.parameters.warn(current_entry(0),
                            "and the others leave out " + join(without_ion, ", ") +
                                ". Those are shared among all ions, like the capacitive current");
}

Term IonRoles::rate_by(const unsigned ion, Translator &translator) const
{
  const auto rate_with = [&](const double weight)
  {
    const auto replace = [&](const unsigned quantity,
                             const std::function<Term()> &) -> std::optional<Term>
    {
      if (const auto found = shares.find(quantity); found != shares.end())
        return weight * found->second[ion] == 0 ? Term(0)
                                                : found->second[ion] * translator.value(quantity);
      if (quantity != roles.voltage && sum.sums.count(quantity) != 0)
        return std::nullopt;
      return translator.value(quantity);
    };
    return Translator(model, replace).rate(roles.voltage);
  };
  const auto carries = [&](const auto &entry) { return entry.second[ion] != 0; };
  return std::any_of(shares.begin(), shares.end(), carries) ? rate_with(1) - rate_with(0) : Term(0);
}

std::vector<std::string> IonRoles::notes() const
{
  std::vector<std::string> lines;
  for (unsigned ion = 0; ion < n_ions; ++ion)
  {
    std::string terms;
    for (const auto &[current, own] : shares)
      if (const double share = own[ion]; share != 0)
        terms += concatenate(share < 0       ? " - "
                             : terms.empty() ? " "
                                             : " + ",
                             std::abs(share) == 1 ? "" : format_number(std::abs(share), 6) + " * ",
                             name_of(current));
    lines.push_back(concatenate(
        "  ", ion_symbols[ion], " carries", terms.empty() ? " nothing" : terms,
        outside[ion] == no_index ? ", and no variable follows the bath."
                                 : ", and " + name_of(outside[ion]) + " follows the bath."));
  }
  return lines;
}
} // namespace emi::model_file
