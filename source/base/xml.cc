#include "base/xml.h"

#include <algorithm>

namespace emi
{
namespace
{
std::string_view without_prefix(const std::string_view name)
{
  return name.substr(name.find(':') + 1);
}

bool is_element(const pugi::xml_node &node, const std::string_view name)
{
  return node.type() == pugi::node_element && (name.empty() || local_name(node) == name);
}
} // namespace

XmlFile::XmlFile(std::string file, std::string text)
    : path(std::move(file)), buffer(std::move(text))
{
  for (std::size_t at = buffer.find('\n'); at != std::string::npos; at = buffer.find('\n', at + 1))
    line_ends.push_back(static_cast<std::ptrdiff_t>(at));
  const pugi::xml_parse_result result = document.load_buffer_inplace(
      buffer.data(), buffer.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result)
    throw InputError(place_at(result.offset), ": the XML is cut off or broken (",
                     result.description(), ").");
}

std::string XmlFile::place_at(const std::ptrdiff_t offset) const
{
  return concatenate(
      path, ", line ",
      1 + (std::lower_bound(line_ends.begin(), line_ends.end(), offset) - line_ends.begin()));
}

std::string_view local_name(const pugi::xml_node &node)
{
  return without_prefix(node.name());
}

std::string attribute(const pugi::xml_node &node, const std::string_view name)
{
  for (const pugi::xml_attribute &candidate : node.attributes())
    if (without_prefix(candidate.name()) == name)
      return candidate.value();
  return "";
}

std::vector<pugi::xml_node> children(const pugi::xml_node &node, const std::string_view name)
{
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node &candidate : node.children())
    if (is_element(candidate, name))
      found.push_back(candidate);
  return found;
}

pugi::xml_node child(const pugi::xml_node &node, const std::string_view name)
{
  return node.find_child([&](const pugi::xml_node &candidate)
                         { return is_element(candidate, name); });
}

std::vector<pugi::xml_node> descendants(const pugi::xml_node &node, const std::string_view name)
{
  std::vector<pugi::xml_node> found;
  node.find_node(
      [&](const pugi::xml_node &candidate)
      {
        if (is_element(candidate, name))
          found.push_back(candidate);
        return false;
      });
  return found;
}
} // namespace emi
