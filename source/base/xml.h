#pragma once

#include <emi/base/error.h>

#include <pugixml.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace emi
{
/// A parsed XML file. Nothing outside it is ever read: pugixml expands no entities and no DTD.
class XmlFile
{
public:
  /// @p text is UTF-8. Throws InputError with the line if it is not well formed.
  XmlFile(std::string path, std::string text);
  XmlFile(const XmlFile &) = delete;
  XmlFile &operator=(const XmlFile &) = delete;

  pugi::xml_node root() const { return document.document_element(); }

  /// The file and the line of a node.
  std::string place(const pugi::xml_node &node) const { return place_at(node.offset_debug()); }

  template <typename... Parts>
  [[noreturn]] void fail(const pugi::xml_node &node, const Parts &...parts) const
  {
    throw InputError(place(node), ": ", parts..., ".");
  }

  const std::string path;

private:
  std::string place_at(std::ptrdiff_t offset) const;

  std::string buffer; ///< The parser works in place.
  std::vector<std::ptrdiff_t> line_ends;
  pugi::xml_document document;
};

/// The name of an element without its namespace prefix.
std::string_view local_name(const pugi::xml_node &node);

/// The value of an attribute with any prefix; empty if there is none.
std::string attribute(const pugi::xml_node &node, std::string_view name);

/// The child elements with a local name, or all of them.
std::vector<pugi::xml_node> children(const pugi::xml_node &node, std::string_view name = {});

/// The first of those; a null node if there is none.
pugi::xml_node child(const pugi::xml_node &node, std::string_view name);

/// The elements with a local name at any depth, or all of them, in the order of the file.
std::vector<pugi::xml_node> descendants(const pugi::xml_node &node, std::string_view name = {});
} // namespace emi
