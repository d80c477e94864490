#include "parameters/parameter_tree.h"

#include "base/assertions.h"
#include "base/text.h"
#include "parameters/parameter_meanings.h"

#include <algorithm>

namespace emi
{
namespace
{
/// Points to the same name in another subsection, or else to the nearest name in this one.
std::string hint(const EntryPath &unknown, const std::vector<EntryPath> &known)
{
  const EntryPath parent(unknown.begin(), unknown.end() - 1);
  std::vector<std::string> siblings;
  std::vector<std::string> namesakes;
  for (const EntryPath &path : known)
    if (fold(path.back()) == fold(unknown.back()))
      namesakes.push_back(join(path, "/"));
    else if (path.size() == unknown.size() && lies_below(path, parent))
      siblings.push_back(path.back());
  return (namesakes.empty() ? suggest(unknown.back(), siblings)
                            : suggest(join(unknown, "/"), namesakes)) +
         " 'emi --list-parameters' shows all names.";
}

std::string comment(const std::string &doc, const std::string &indent)
{
  constexpr std::size_t width = 96;
  std::string text;
  std::string line = indent + "#";
  for (const std::string &word : split(doc, ' '))
  {
    if (line.size() + word.size() > width)
    {
      text += line + "\n";
      line = indent + "#";
    }
    line += " " + word;
  }
  return text + line + "\n";
}
} // namespace

bool lies_below(const EntryPath &path, const EntryPath &section)
{
  return path.size() > section.size() && std::equal(section.begin(), section.end(), path.begin(),
                                                    [](const std::string &a, const std::string &b)
                                                    { return a == b || fold(a) == fold(b); });
}

EntryPath Parameters::Tree::source_of(const EntryPath &path) const
{
  for (const Heir &heir : heirs)
    if (lies_below(path, heir.section))
    {
      EntryPath source = heir.source;
      source.insert(source.end(), path.begin() + heir.section.size(), path.end());
      return source;
    }
  return {};
}

const ParameterFile::Item *Parameters::Tree::given(const EntryPath &path, const bool is_used) const
{
  const ParameterFile::Item *own = file.find(path);
  const bool is_link =
      std::any_of(heirs.begin(), heirs.end(), [&](const Heir &heir) { return heir.link == path; });
  return is_used && (own == nullptr || is_link) ? file.find(source_of(path)) : own;
}

void Parameters::Tree::declare(Entry entry)
{
  AssertDimension(entry_by_key.size(), entries.size());
  const auto [known, is_new] = entry_by_key.emplace(path_key(entry.path), entries.size());
  if (is_new)
    entries.push_back(std::move(entry));
  else if (entry.used && !entries[known->second].used)
    entries[known->second] = std::move(entry);
}

void Parameters::Tree::refuse_unknown() const
{
  std::vector<EntryPath> known;
  for (const auto &subsection : subsections)
    known.push_back(subsection.second);
  for (const ParameterFile::Item &item : file.subsections())
    if (subsections.count(path_key(item.path)) == 0)
      throw InputError(item.origin, ": there is no subsection '", join(item.path, "/"), "'.",
                       hint(item.path, known));

  known.clear();
  for (const Entry &entry : entries)
    known.push_back(entry.path);
  for (const ParameterFile::Item &item : file.entries())
    if (entry_by_key.count(path_key(item.path)) == 0)
      throw InputError(item.origin, ": there is no entry '", join(item.path, "/"), "'.",
                       hint(item.path, known));
}

std::vector<std::string> Parameters::Tree::entries_without_effect() const
{
  std::vector<std::string> messages;
  for (const Entry &entry : entries)
    if (!entry.used && fold(entry.value) != fold(entry.fallback))
      messages.push_back(concatenate(file.find(entry.path)->origin, ": '", join(entry.path, "/"),
                                     "' has no effect: ",
                                     Vocabulary::defines(entry.path[0])
                                         ? "no expression of this run uses it."
                                         : "it belongs to a choice that this run does not make."));
  return messages;
}

std::string Parameters::Tree::print(const std::vector<const Entry *> &listed,
                                    const std::size_t depth)
{
  const std::string indent(2 * depth, ' ');
  std::string own;
  std::vector<std::vector<const Entry *>> sections;
  std::map<std::string, std::size_t> section_by_name;
  for (const Entry *entry : listed)
  {
    const std::string &name = entry->path[depth];
    if (entry->path.size() == depth + 1)
      own += concatenate(entry->doc.empty() ? "" : comment(entry->doc, indent), indent, "set ",
                         name, " =", entry->value.empty() ? "" : " ",
                         escape_for_parameter_file(entry->value), "\n");
    else
    {
      const std::size_t k = section_by_name.emplace(fold(name), sections.size()).first->second;
      sections.resize(section_by_name.size());
      sections[k].push_back(entry);
    }
  }

  std::string nested;
  for (const std::vector<const Entry *> &section : sections)
    nested +=
        concatenate("\n", indent, "subsection ", escape_for_parameter_file(section[0]->path[depth]),
                    "\n", print(section, depth + 1), indent, "end\n");
  return own.empty() && !nested.empty() ? nested.substr(1) : own + nested;
}

Parameters::Parameters() : tree(std::make_shared<Tree>()) {}

Parameters Parameters::from_file(const std::string &file, const std::vector<std::string> &overrides)
{
  Parameters parameters;
  parameters.tree->file.read(file);
  if (parameters.tree->file.entries().empty() && parameters.tree->file.subsections().empty())
    parameters.tree->doubt_about_file = "The parameter file '" + file +
                                        "' is empty, or has only comments, so the defaults apply. "
                                        "'emi --list-parameters' shows them.";
  for (const std::string &assignment : overrides)
    parameters.tree->file.override_entry(assignment);
  return parameters;
}

Parameters Parameters::from_text(const std::string &text, const std::vector<std::string> &overrides)
{
  Parameters parameters;
  parameters.tree->file.parse(text, "parameters");
  for (const std::string &assignment : overrides)
    parameters.tree->file.override_entry(assignment);
  return parameters;
}

Parameters Parameters::with(const std::vector<std::string> &overrides) const
{
  Parameters parameters;
  parameters.tree->file = tree->file;
  parameters.tree->doubt_about_file = tree->doubt_about_file;
  parameters.tree->vocabulary.share_table(tree->vocabulary);
  for (const std::string &assignment : overrides)
    parameters.tree->file.override_entry(assignment);
  return parameters;
}

void Parameters::attach(const std::string &entry, std::any data)
{
  tree->file.attach(entry, std::make_shared<const std::any>(std::move(data)));
}

std::shared_ptr<const std::any> Parameters::attachment(const std::string &name) const
{
  const ParameterFile::Item *given = tree->given(path_to(name), used);
  return used && given != nullptr ? given->data : nullptr;
}

EntryPath Parameters::path_to(const std::string &name) const
{
  EntryPath path = section;
  path.push_back(name);
  return path;
}

Parameters Parameters::subsection(const std::string &name) const
{
  Parameters child = *this;
  child.section = path_to(name);
  tree->subsections.emplace(path_key(child.section), child.section);
  return child;
}

namespace
{
std::vector<std::string> names_in(const std::vector<ParameterFile::Item> &items,
                                  const EntryPath &section)
{
  std::vector<std::string> names;
  for (const ParameterFile::Item &item : items)
    if (item.path.size() == section.size() + 1 && lies_below(item.path, section))
      names.push_back(item.path.back());
  return names;
}
} // namespace

std::vector<std::string> Parameters::subsections() const
{
  return names_in(tree->file.subsections(), section);
}

std::vector<std::string> Parameters::entries() const
{
  std::vector<std::string> names = names_in(tree->file.entries(), section);
  if (const EntryPath source = tree->source_of(section); used && !source.empty())
    for (const std::string &name : names_in(tree->file.entries(), source))
      if (tree->file.find(path_to(name)) == nullptr)
        names.push_back(name);
  return names;
}

Parameters Parameters::top() const
{
  Parameters root = *this;
  root.section.clear();
  return root;
}

Parameters Parameters::unused(const bool is_unused) const
{
  Parameters copy = *this;
  copy.used = used && !is_unused;
  return copy;
}

Parameters Parameters::with_axes(const unsigned n) const
{
  Parameters copy = *this;
  copy.n_axes = n;
  return copy;
}

bool Parameters::is_set(const std::string &name) const
{
  return tree->given(path_to(name), used) != nullptr;
}

std::string Parameters::declare(const std::string &name, const std::string &usual,
                                const std::string &doc) const
{
  const auto moved = tree->moved_defaults.find(path_to(name));
  const std::string &fallback = moved != tree->moved_defaults.end() ? moved->second : usual;
  const ParameterFile::Item *given = tree->given(path_to(name), used);
  const std::string &value = given != nullptr ? given->value : fallback;
  tree->declare({path_to(name), value, fallback, doc, used, value});
  // Another plugin may read the entry with a meaning and a unit of its own.
  return used ? value : fallback;
}

std::string Parameters::describe(const std::string &name) const
{
  const EntryPath path = path_to(name);
  if (const ParameterFile::Item *given = tree->given(path, used))
    return concatenate(given->origin, ": '", join(given->path, "/"), " = ",
                       abbreviate(given->value), "'");
  const std::string &value = tree->declared(path).value;
  return concatenate("'", join(path, "/"), "'", value.empty() ? "" : " (" + value + " by default)");
}

void Parameters::refuse(const std::string &name, const std::string &reason) const
{
  throw InputError(describe(name), " ", reason, reason.back() == '?' ? "" : ".");
}

void Parameters::warn(const std::string &name, const std::string &reason) const
{
  if (used)
    tree->warnings.push_back(
        concatenate(describe(name), " ", reason, reason.back() == '?' ? "" : "."));
}

std::vector<std::string> Parameters::check() const
{
  tree->refuse_unknown();
  std::vector<std::string> warnings = tree->entries_without_effect();
  if (!tree->doubt_about_file.empty())
    warnings.push_back(tree->doubt_about_file);
  warnings.insert(warnings.end(), tree->warnings.begin(), tree->warnings.end());
  return warnings;
}

std::string Parameters::print(const bool with_unused) const
{
  std::vector<const Tree::Entry *> listed;
  for (const Tree::Entry &entry : tree->entries)
    if ((entry.used || with_unused) && lies_below(entry.path, section))
      listed.push_back(&entry);
  return Tree::print(listed, section.size());
}

bool ParameterMeanings::inherit_if_same(const Parameters &heir, const Parameters &source,
                                        const std::string &entry)
{
  const ParameterFile::Item *given = heir.tree->file.find(heir.path_to(entry));
  if (given == nullptr || fold(unquote(given->value)) != "same")
    return false;
  heir.tree->heirs.push_back({heir.section, source.section, heir.path_to(entry)});
  return true;
}

void ParameterMeanings::lend_data(const Parameters &lender, const Parameters &borrower)
{
  for (const ParameterFile::Item &item : lender.tree->file.entries())
    if (const ParameterFile::Item *own = borrower.tree->file.find(item.path);
        item.data && own != nullptr && own->value == ParameterFile::in_memory)
      borrower.tree->file.attach(join(item.path, "/"), item.data);
}

Parameters ParameterMeanings::root_of(const Parameters &parameters)
{
  Parameters root = parameters.top();
  root.used = true;
  return root;
}

std::string ParameterMeanings::peek(const Parameters &parameters, const std::string &name)
{
  const ParameterFile::Item *given = parameters.tree->given(parameters.path_to(name), true);
  return given != nullptr ? given->value : "";
}

void ParameterMeanings::move_default(const Parameters &parameters, const std::string &name,
                                     const std::string &text)
{
  parameters.tree->moved_defaults[parameters.path_to(name)] = text;
}

void ParameterMeanings::set(const Parameters &parameters, const std::string &name,
                            const std::string &meaning)
{
  if (parameters.used)
    parameters.tree->declared(parameters.path_to(name)).meaning = meaning;
}

void ParameterMeanings::set_digest(const Parameters &parameters, const std::string &name,
                                   const std::string &digest)
{
  set(parameters, name, digest);
  parameters.tree->declared(parameters.path_to(name)).digest = digest;
}

std::vector<ParameterMeanings::Value> ParameterMeanings::of(const Parameters &parameters)
{
  std::vector<Value> list;
  for (const Parameters::Tree::Entry &entry : parameters.tree->entries)
    if (entry.used && lies_below(entry.path, parameters.section))
    {
      // The description ends in the unit, in brackets.
      const std::size_t open = entry.doc.rfind(" [");
      const bool has_unit = open != std::string::npos && entry.doc.back() == ']';
      list.push_back({join(entry.path, "/"), entry.value, entry.meaning,
                      entry.value == entry.fallback,
                      has_unit ? entry.doc.substr(open + 2, entry.doc.size() - open - 3) : "",
                      entry.files, entry.digest});
    }
  return list;
}
} // namespace emi
