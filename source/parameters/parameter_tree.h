#pragma once

#include "parameters/parameter_file.h"
#include "parameters/vocabulary.h"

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

  /// A subsection that takes from another whatever it does not set itself.
  struct Heir
  {
    EntryPath section;
    EntryPath source;
    EntryPath link; ///< The entry that says so. It gets the source's value too.
  };

  /// What the user has set for an entry, or null. Only one that @p is_used inherits.
  const ParameterFile::Item *given(const EntryPath &path, bool is_used) const;

  /// Where an entry or a subsection inherits from; empty if it does not.
  EntryPath source_of(const EntryPath &path) const;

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
  std::string doubt_about_file;
  std::vector<Heir> heirs;
  std::map<EntryPath, std::string> moved_defaults;
  Vocabulary vocabulary;
};

/// Whether @p path leads through @p section, with at least one name after it.
bool lies_below(const EntryPath &path, const EntryPath &section);
} // namespace emi
