#pragma once

#include <any>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace emi
{
/// The subsections that lead to an entry or a subsection, and then its own name.
using EntryPath = std::vector<std::string>;

/// The form of a path in which letter case and spacing do not count.
std::string path_key(const EntryPath &path);

/// What the user wrote, in deal.II's `.prm` syntax, before any of it has a meaning.
class ParameterFile
{
public:
  struct Item
  {
    EntryPath path;
    std::string value;
    std::string origin;                     ///< The file and line, for messages.
    std::filesystem::path directory;        ///< Where relative paths in the value start.
    std::shared_ptr<const std::any> data{}; ///< If it was given in memory.
  };

  void read(const std::filesystem::path &file);
  void parse(const std::string &text, const std::filesystem::path &file);

  /// Applies `Section/Entry=value`.
  void override_entry(const std::string &assignment);

  /// The text of an entry that has data from memory.
  static constexpr const char *in_memory = "(in memory)";

  /// Sets an entry of the form `Section/Entry` to such data.
  void attach(const std::string &entry, std::shared_ptr<const std::any> data);

  /// The last value set for an entry, or null.
  const Item *find(const EntryPath &path) const;

  /// In the order in which they first appear.
  const std::vector<Item> &entries() const { return entry_list; }
  const std::vector<Item> &subsections() const { return subsection_list; }

private:
  void parse_statement(const std::string &line, const std::filesystem::path &file,
                       const std::string &origin, std::size_t depth_of_file);
  void include(const std::filesystem::path &file, const std::string &origin);
  void enter(const std::string &name, const std::string &origin);
  void set(const std::string &name, Item item);

  std::vector<Item> entry_list;
  std::vector<Item> subsection_list;
  std::map<std::string, std::size_t> entry_by_key;
  std::map<std::string, std::size_t> subsection_by_key;
  EntryPath current;
  std::vector<std::filesystem::path> open_files;
  unsigned n_includes = 0;
};

/// Removes one pair of quotes around a path or a name.
std::string unquote(const std::string &text);

/// @p text as it must be written in a parameter file to be read back unchanged.
std::string escape_for_parameter_file(const std::string &text);
} // namespace emi
