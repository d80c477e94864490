#include "studies/trial.h"

#include "base/hash.h"
#include "base/input_file.h"
#include "base/text.h"

#include <algorithm>

namespace emi
{
namespace
{
/// A name that every file system takes. If the text had to be changed, a hash keeps it distinct.
std::string as_file_name(const std::string &text)
{
  constexpr std::size_t longest = 32;
  std::string name = text.substr(0, longest);
  std::replace_if(
      name.begin(), name.end(),
      [](const unsigned char c)
      { return c > 127 || (std::isalnum(c) == 0 && c != '.' && c != '+' && c != '-'); },
      '-');
  std::uint64_t hash = 0;
  for (const char c : text)
    hash = mix(hash, c);
  return name == text ? name : concatenate(name, "~", std::hex, hash >> 40);
}
} // namespace

Variation::Variation(const std::string &flag, const std::string &text)
{
  const std::string decoded = decode_text(text);
  const std::size_t equals = decoded.find('=');
  entry = join(split(decoded.substr(0, equals), '/'), "/");
  if (equals != std::string::npos)
    values = split(decoded.substr(equals + 1), ';');
  if (values.size() > 1 && values.back().empty())
    values.pop_back();
  if (entry.empty() || values.empty() || std::count(values.begin(), values.end(), "") > 0)
    throw InputError(flag, " '", decoded,
                     "' is not of the form 'Section/Entry=a;b'. Put quotes "
                     "around it, and semicolons between the values.");
  if (entry_key(entry) == entry_key("Output/Directory"))
    throw InputError(flag, " cannot vary 'Output/Directory'. Each run gets a folder within that.");
  for (auto value = values.begin(); value != values.end(); ++value)
    if (std::find(values.begin(), value, *value) != value)
      throw InputError(flag, " has the value '", *value, "' of '", entry, "' twice.");
}

std::string entry_key(const std::string &entry)
{
  return fold(join(split(entry, '/'), "/"));
}

Trial::Trial(std::vector<Change> list, const std::string &stem)
    : changes(std::move(list)), folder(stem)
{
  for (const Change &change : changes)
    folder += (&change == changes.data() ? "-" : "_") + as_file_name(change.value);
}

std::string Trial::meaning(const std::string &entry) const
{
  const auto found = entries.find(entry_key(entry));
  return found == entries.end() ? "" : found->second.meaning;
}

double Trial::number(const std::string &entry) const
{
  return to_number(meaning(entry)).value_or(NAN);
}

double Trial::measure(const std::string &name) const
{
  for (const auto &[own, value] : measures)
    if (own == name)
      return value;
  return NAN;
}

void Trial::set_measure(const std::string &name, const double value)
{
  measures.emplace_back(name, std::isfinite(value) ? value : NAN);
}

void Trial::take_summary(const Json &summary)
{
  take_measures(summary);
  warnings = summary.value("warnings", warnings);
}

void Trial::take_measures(const Json &summary, const std::string &prefix)
{
  for (const auto &[name, member] : summary.items())
    if (member.is_structured())
      take_measures(member, prefix + name + ".");
    else if (member.is_number() || member.is_null())
      set_measure(prefix + name, member.is_null() ? NAN : member.get<double>());
}
} // namespace emi
