#pragma once

#include "parameters/parameter_file.h"

#include <emi/base/parameters.h>

#include <set>

namespace emi
{
/// What the user wrote, beside what the program has declared by reading it.
struct Parameters::Tree
{
  struct Entry
  {
    EntryPath path;
    std::string value;
    std::string fallback;
    std::string doc;
    bool used = false;
    std::string meaning;
    std::vector<std::string> files{};
    std::string digest{};
  };

  /// A declaration in use replaces one that is not.
  void declare(Entry entry);
  Entry &declared(const EntryPath &path) { return entries[entry_by_key.at(path_key(path))]; }

  /// Throws for the first subsection or entry of the user's that was never declared.
  void refuse_unknown() const;
  std::vector<std::string> entries_without_effect() const;

  /// The entries of one subsection, which is @p depth levels below the top.
  static std::string print(const std::vector<const Entry *> &listed, std::size_t depth);

  ParameterFile file;
  std::vector<Entry> entries;
  std::map<std::string, std::size_t> entry_by_key;
  std::map<std::string, EntryPath> subsections;
  std::vector<std::string> warnings;
};

/// Whether @p path leads through @p section, with at least one name after it.
bool lies_below(const EntryPath &path, const EntryPath &section);
} // namespace emi
