// OME-TIFF describes its pages in XML.

#include "base/text.h"
#include "base/xml.h"
#include "geometry/images/tiff/description.h"

#include <algorithm>
#include <cmath>

namespace emi::tiff
{
namespace
{
bool is_ome(const std::string &text)
{
  if (trim(text).rfind('<', 0) != 0)
    return false;
  for (std::size_t at = text.find("OME", 1); at != std::string::npos; at = text.find("OME", at + 1))
    if ((text[at - 1] == '<' || text[at - 1] == ':') && text.find_first_of(" \t\n>", at) == at + 3)
      return true;
  return false;
}

double number_of(const pugi::xml_node &node, const std::string &name, const double fallback)
{
  return to_number(trim(attribute(node, name))).value_or(fallback);
}

/// Further axes, such as angles, are folded into z, the time or the channels.
void refuse_folded_axes(const XmlFile &xml, const pugi::xml_node &pixels, const std::string &path)
{
  for (const std::string axis : {"Z", "T", "C"})
    for (const pugi::xml_node &fold : descendants(xml.root(), "ModuloAlong" + axis))
    {
      const double span = number_of(fold, "End", 0) - number_of(fold, "Start", 0);
      const double length = std::max(static_cast<double>(children(fold, "Label").size()),
                                     std::round(span / number_of(fold, "Step", 1)) + 1);
      if (length > 1 && length < number_of(pixels, "Size" + axis, 1))
        throw InputError(path, ": the image has a further axis of ", length,
                         " planes (of the type '", attribute(fold, "Type"),
                         "'). Save one volume alone.");
    }
}

void refuse_other_files(const XmlFile &xml, const pugi::xml_node &pixels, const std::string &path)
{
  // A file may have been renamed, so only its UUID counts.
  std::string own = attribute(xml.root(), "UUID");
  for (const pugi::xml_node &file : descendants(pixels, "UUID"))
    if (const std::string uuid = trim(file.child_value()); own.empty())
      own = uuid;
    else if (uuid != own)
      throw InputError(path, ": some of its planes are in the file '", attribute(file, "FileName"),
                       "'. Save the stack as one file.");
}

/// Each element `TiffData` gives a run of pages to a run of planes.
std::vector<std::size_t> find_pages(const pugi::xml_node &pixels, const double n_slices,
                                    const Pages &pages)
{
  const auto n_pages = static_cast<double>(pages.count);
  const std::vector<pugi::xml_node> runs = children(pixels, "TiffData");
  if (runs.empty() || n_slices > n_pages)
    return {};
  std::vector<std::size_t> page_of(static_cast<std::size_t>(n_slices), SIZE_MAX);
  for (const pugi::xml_node &run : runs)
  {
    // Only one of the three axes has more than one plane.
    const double slice =
        number_of(run, "FirstZ", 0) + number_of(run, "FirstT", 0) + number_of(run, "FirstC", 0);
    const double page = number_of(run, "IFD", 0);
    const double count =
        number_of(run, "PlaneCount",
                  number_of(run, "NumPlanes", attribute(run, "IFD").empty() ? n_pages : 1));
    if (!(slice >= 0 && slice < n_slices && page >= 0 && page < 1e9))
      throw InputError(pages.path, ": its OME description gives the page ", page, " to the plane ",
                       slice, " of ", n_slices, ". Save the stack again.");
    for (auto k = static_cast<std::size_t>(slice), n = std::size_t{0};
         k < page_of.size() && static_cast<double>(n) < count; ++k, ++n)
      page_of[k] = static_cast<std::size_t>(page) + n;
  }
  if (const auto gap = std::find(page_of.begin(), page_of.end(), SIZE_MAX); gap != page_of.end())
    throw InputError(pages.path, ": its OME description has no page for the slice ",
                     gap - page_of.begin(), ". Save the whole stack as one file.");
  return page_of;
}
} // namespace

std::optional<Description> read_ome(const std::string &text, const Pages &pages)
{
  if (!is_ome(text))
    return std::nullopt;
  const XmlFile xml(pages.path + ", in its OME description", trim(text));
  if (const pugi::xml_node pointer = child(xml.root(), "BinaryOnly"))
    throw InputError(pages.path, ": what its pages mean stands in the file '",
                     attribute(pointer, "MetadataFile"), "'. Save the stack as one file.");
  const std::vector<pugi::xml_node> images = descendants(xml.root(), "Pixels");
  if (images.empty())
    return std::nullopt;
  if (images.size() > 1)
    throw InputError(pages.path, ": the file holds ", images.size(), " images. Save one alone.");
  const pugi::xml_node &pixels = images[0];
  if (number_of(pixels, "SizeX", pages.width) != pages.width ||
      number_of(pixels, "SizeY", pages.height) != pages.height)
    throw InputError(pages.path, ": its pages have ", pages.width, " × ", pages.height,
                     " pixels, but its OME description says ", attribute(pixels, "SizeX"), " × ",
                     attribute(pixels, "SizeY"), ". Save it again, with a description that fits.");
  refuse_folded_axes(xml, pixels, pages.path);
  refuse_other_files(xml, pixels, pages.path);

  const std::vector<pugi::xml_node> channels = children(pixels, "Channel");
  const bool are_channels_default =
      attribute(xml.root(), "Creator").find("tifffile") != std::string::npos &&
      std::all_of(channels.begin(), channels.end(),
                  [](const pugi::xml_node &channel) { return attribute(channel, "Name").empty(); });
  Description description;
  choose_slices({number_of(pixels, "SizeZ", 1), number_of(pixels, "SizeT", 1),
                 number_of(pixels, "SizeC", 1), are_channels_default},
                pages.path, description);
  description.are_planes_slices = pages.n_planes > 1 && description.n_slices == pages.n_planes;
  if (!description.are_planes_slices)
    description.page_of_slice = find_pages(pixels, *description.n_slices, pages);
  for (unsigned d = 0; d < 3; ++d)
  {
    const std::string name = std::string("PhysicalSize") + "XYZ"[d];
    description.spacing[d] = {number_of(pixels, name, 0), attribute(pixels, name + "Unit")};
  }
  return description;
}
} // namespace emi::tiff
