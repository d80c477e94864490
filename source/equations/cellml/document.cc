#include "equations/cellml/document.h"

#include "base/hash.h"
#include "base/input_file.h"
#include "base/text.h"
#include "equations/model_file/model_file.h"

#include <charconv>
#include <filesystem>
#include <utility>

namespace emi::cellml
{
namespace
{
constexpr std::size_t import_depth_limit = 50;

/// Turns %20 and the like into characters.
std::string decode_uri(std::string text)
{
  for (std::size_t at = text.find('%'); at != std::string::npos && at + 2 < text.size();
       at = text.find('%', at + 1))
    if (unsigned code = 0;
        std::from_chars(&text[at + 1], &text[at + 3], code, 16).ptr == &text[at + 3])
      text.replace(at, 3, 1, static_cast<char>(code));
  return text;
}

/// The namespaces in force at an element, by their prefixes.
using Namespaces = std::map<std::string, std::string, std::less<>>;

std::string_view prefix_of(const std::string_view name)
{
  return name.find(':') == std::string_view::npos ? "" : name.substr(0, name.find(':'));
}

/// Any other vocabulary may stand in a CellML file, also with our names, and means nothing to us.
void remove_foreign_markup(const pugi::xml_node &model)
{
  std::vector<std::pair<pugi::xml_node, std::shared_ptr<const Namespaces>>> pending{
      {model, std::make_shared<Namespaces>()}};
  std::string own;
  while (!pending.empty())
  {
    auto [element, namespaces] = std::move(pending.back());
    pending.pop_back();
    std::shared_ptr<Namespaces> extended;
    for (const pugi::xml_attribute &declaration : element.attributes())
      if (const std::string name = declaration.name();
          name == "xmlns" || prefix_of(name) == "xmlns")
      {
        if (!extended)
          namespaces = extended = std::make_shared<Namespaces>(*namespaces);
        (*extended)[name.substr(std::min<std::size_t>(name.size(), 6))] = declaration.value();
      }
    const auto uri_of = [&known = *namespaces](const std::string_view name)
    {
      const auto found = known.find(prefix_of(name));
      return found == known.end() ? std::string() : found->second;
    };
    if (element == model)
      own = uri_of(element.name());
    const auto is_foreign = [&](const std::string_view name)
    {
      const std::string uri = uri_of(name);
      const std::array marks{"cellml.org/cellml/", "cellml.org/metadata/", "MathML", "xlink",
                             "rdf-syntax"};
      return !uri.empty() && uri != own &&
             std::none_of(marks.begin(), marks.end(),
                          [&](const char *mark) { return uri.find(mark) != std::string::npos; });
    };

    if (is_foreign(element.name()))
    {
      element.parent().remove_child(element);
      continue;
    }
    for (pugi::xml_attribute next = element.first_attribute(); !next.empty();)
      if (const pugi::xml_attribute item = std::exchange(next, next.next_attribute());
          !prefix_of(item.name()).empty() && is_foreign(item.name()))
        element.remove_attribute(item);
    // Annotations are made of other vocabularies.
    if (local_name(element) != "RDF")
      for (const pugi::xml_node &inner : children(element))
        pending.emplace_back(inner, namespaces);
  }
}

class Loader
{
public:
  std::shared_ptr<const Document> load(const std::string &path)
  {
    const std::string text =
        decode_text(read_file(path, "CellML file", model_file::file_size_limit));
    const auto document = std::make_shared<Document>(path, text);
    document->digest = model_file::digest_of(text);

    const pugi::xml_node model = document->xml.root();
    if (local_name(model) != "model")
      document->xml.fail(model, "this is not a CellML file: its root element is not 'model'");
    remove_foreign_markup(model);
    for (const pugi::xml_attribute &declaration : model.attributes())
      document->is_version_2 =
          document->is_version_2 ||
          std::string_view(declaration.value()).find("cellml/2.0") != std::string_view::npos;

    std::error_code ignored;
    open_files.push_back(std::filesystem::canonical(path, ignored));
    for (const pugi::xml_node &element : children(model))
      read_element(*document, element);
    open_files.pop_back();
    return document;
  }

private:
  void read_element(Document &document, const pugi::xml_node &element)
  {
    const std::string_view kind = local_name(element);
    const std::string name = attribute(element, "name");
    const auto is_encapsulation = [](const pugi::xml_node &node)
    { return attribute(node, "relationship") == "encapsulation"; };
    if (kind == "component" && !document.components.emplace(name, element).second)
      document.xml.fail(element, "the component '", name, "' is defined twice");
    else if (kind == "units")
      document.units.emplace(name, element);
    else if (kind == "import")
      read_import(document, element);
    else if (kind == "encapsulation" ||
             (kind == "group" && !element.find_child(is_encapsulation).empty()))
      for (const pugi::xml_node &member : descendants(element, "component_ref"))
        document.encapsulated.emplace(attribute(member.parent(), "component"),
                                      attribute(member, "component"));
  }

  void read_import(Document &document, const pugi::xml_node &element)
  {
    std::string target = decode_uri(attribute(element, "href"));
    if (target.rfind("file://", 0) == 0)
      target.erase(0, std::string_view("file://").size());
    const pugi::xml_node first = child(element, "");
    const std::string what = concatenate(
        "the import of ",
        first.empty() ? ""
                      : concatenate(local_name(first), " '", attribute(first, "name"), "' from "),
        "'", target, "'");
    if (target.find("://") != std::string::npos)
      document.xml.fail(element, what,
                        " is not local. Save that file beside this one, and change the href");

    const std::filesystem::path path =
        std::filesystem::path(document.xml.path).parent_path() / target;
    std::error_code error;
    const std::filesystem::path canonical = std::filesystem::canonical(path, error);
    if (error || !std::filesystem::is_regular_file(canonical, error))
      document.xml.fail(element, what, " is missing: there is no file ", path.string());
    if (std::find(open_files.begin(), open_files.end(), canonical) != open_files.end())
      document.xml.fail(element, what, " makes a cycle");
    if (open_files.size() > import_depth_limit)
      document.xml.fail(element, what, " nests more than ", import_depth_limit, " deep");

    std::shared_ptr<const Document> &source = loaded[canonical];
    if (!source)
      source = load(path);
    document.digest = mix(document.digest, source->digest);
    for (const pugi::xml_node &item : children(element, "component"))
      document.imported_components[attribute(item, "name")] = {
          source, attribute(item, "component_ref"), item};
    for (const pugi::xml_node &item : children(element, "units"))
      document.imported_units[attribute(item, "name")] = {source, attribute(item, "units_ref"),
                                                          item};
  }

  std::vector<std::filesystem::path> open_files;
  std::map<std::filesystem::path, std::shared_ptr<const Document>> loaded;
};
} // namespace

std::shared_ptr<const Document> Document::load(const std::string &path)
{
  return Loader().load(path);
}

std::vector<std::string> Document::ids_annotated_as(const std::string &term) const
{
  const auto after_hash = [](const std::string &uri) { return uri.substr(uri.rfind('#') + 1); };
  std::vector<std::string> ids;
  for (const pugi::xml_node &description : descendants(xml.root(), "Description"))
    for (const pugi::xml_node &statement : children(description, "is"))
      if (after_hash(attribute(statement, "resource")) == term ||
          after_hash(attribute(child(statement, ""), "about")) == term)
        ids.push_back(after_hash(attribute(description, "about")));
  return ids;
}
} // namespace emi::cellml
