#pragma once

#include "base/xml.h"

#include <cstdint>
#include <map>
#include <memory>

namespace emi::cellml
{
/// A CellML 1.0, 1.1 or 2.0 file, with the files that it imports.
struct Document
{
  /// Throws InputError for a broken file, a missing or remote import, or a cycle of imports.
  static std::shared_ptr<const Document> load(const std::string &path);

  /// Where a name of this file comes from.
  struct Import
  {
    std::shared_ptr<const Document> source;
    std::string name; ///< In the source.
    pugi::xml_node element;
  };

  Document(const std::string &path, std::string text) : xml(path, std::move(text)) {}

  /// The ids that metadata marks as the Oxford term @p term.
  std::vector<std::string> ids_annotated_as(const std::string &term) const;

  XmlFile xml;
  bool is_version_2 = false;
  std::uint64_t digest = 0; ///< Of the text, with that of the imports.
  std::map<std::string, pugi::xml_node> components;
  std::map<std::string, pugi::xml_node> units;
  std::map<std::string, Import> imported_components;
  std::map<std::string, Import> imported_units;
  std::multimap<std::string, std::string> encapsulated; ///< From a component to its children.
};
} // namespace emi::cellml
