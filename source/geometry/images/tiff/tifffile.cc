// Python's tifffile describes the array that it was given: its shape, and perhaps its axes.

#include "base/text.h"
#include "geometry/images/tiff/description.h"

#include <emi/base/error.h>

#include <nlohmann/json.hpp>

#include <algorithm>

namespace emi::tiff
{
namespace
{
struct Axis
{
  char name; ///< X, Y, Z, T for time, C for channels, S for colours, and others.
  double length;
};

constexpr char unnamed = 'Q';

/// Those that are longer than one, with the slowest first.
std::optional<std::vector<Axis>> read_axes(std::string text)
{
  // Early versions wrote `shape=(6, 12, 21)`.
  if (const std::string old = "shape=("; text.rfind(old, 0) == 0 && text.back() == ')')
    text = "{\"shape\": [" + text.substr(old.size(), text.size() - old.size() - 1) + "]}";
  // Python writes these where JSON has no number.
  for (const std::string word : {"NaN", "Infinity"})
    for (std::size_t at = text.find(word); at != std::string::npos; at = text.find(word, at))
      text.replace(at, word.size(), "0");
  const nlohmann::json json = nlohmann::json::parse(text, nullptr, false);
  if (!json.is_object() || !json.contains("shape") || !json["shape"].is_array())
    return std::nullopt;

  const nlohmann::json &shape = json["shape"];
  std::string names = json.contains("axes") && json["axes"].is_string() ? json["axes"] : "";
  if (names.size() != shape.size())
    names.assign(shape.size(), unnamed);
  std::vector<Axis> axes;
  for (std::size_t k = 0; k < shape.size(); ++k)
    if (!shape[k].is_number())
      return std::nullopt;
    else if (shape[k] != 1)
      axes.push_back(
          {static_cast<char>(std::toupper(static_cast<unsigned char>(names[k]))), shape[k]});
  return axes;
}

[[noreturn]] void refuse_axes(const std::vector<Axis> &axes, const std::string &path)
{
  std::vector<std::string> lengths;
  std::string names;
  for (const Axis &axis : axes)
  {
    lengths.push_back(format_number(axis.length, 12));
    names += std::isalpha(static_cast<unsigned char>(axis.name)) != 0 ? axis.name : unnamed;
  }
  const auto has = [&](const char name) { return names.find(name) != std::string::npos; };
  throw InputError(path, ": the image has ", axes.size(), " axes, of ", join(lengths, " × "),
                   names.find_first_not_of(unnamed) == std::string::npos ? "" : " (" + names + ")",
                   ", and so several ",
                   has('S')   ? "colours"
                   : has('C') ? "channels"
                   : has('T') ? "times"
                              : "times or channels",
                   ". Save one volume of labels alone.");
}
} // namespace

std::optional<Description> read_tifffile(const std::string &text, const Pages &pages)
{
  const std::optional<std::vector<Axis>> found = read_axes(trim(text));
  if (!found)
    return std::nullopt;
  const std::vector<Axis> &axes = *found;
  if (axes.size() > 3 ||
      std::any_of(axes.begin(), axes.end(),
                  [](const Axis &axis) { return axis.name == 'C' || axis.name == 'S'; }))
    refuse_axes(axes, pages.path);
  // Another program may have changed the pages, and kept the description.
  if (axes.size() < 2 || axes.back().length != pages.width || axes.end()[-2].length != pages.height)
    return std::nullopt;

  Description description;
  // A stack that was written slice by slice describes only the first.
  if (axes.size() == 3)
  {
    const bool is_time = axes[0].name == 'T';
    choose_slices({is_time ? 1 : axes[0].length, is_time ? axes[0].length : 1, 1, false},
                  pages.path, description);
    description.may_omit_pages = text.find("\"truncated\"") != std::string::npos;
    // Unless it is told otherwise, tifffile stores three or four slices as the colours of one page.
    description.are_planes_slices = description.n_slices == pages.n_planes;
    if (static_cast<double>(pages.count * pages.n_planes) > *description.n_slices)
      throw InputError(pages.path, ": the file holds further images after its stack of ",
                       *description.n_slices, " slices. Save one alone.");
  }

  std::array<unsigned, 3> order{2, 2, 2};
  for (std::size_t k = 0; k < axes.size(); ++k)
    order[k] = axes.rbegin()[k].name == 'X' ? 0 : axes.rbegin()[k].name == 'Y' ? 1 : 2;
  if (std::is_permutation(order.begin(), order.end(), description.axes.begin()))
    description.axes = order;
  return description;
}
} // namespace emi::tiff
