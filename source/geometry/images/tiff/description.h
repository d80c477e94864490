#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace emi::tiff
{
/// What the tags of a file say, against which its description is read.
struct Pages
{
  std::string path;
  std::size_t count; ///< Without previews.
  unsigned width;
  unsigned height;
  unsigned n_planes; ///< In a page. Colours can be stored as planes, one after the other.
};

/// What the program that wrote a file says of it, in the description of its first page.
struct Description
{
  /// A length as it is written. The value is zero if it is not given.
  struct Length
  {
    double value = 0;
    std::string unit;
  };

  /// If it is not given, each page is a slice.
  std::optional<double> n_slices;

  /// The page of each slice, with previews counted. If it is empty, they follow each other.
  std::vector<std::size_t> page_of_slice;

  /// Whether the slices after the first may follow it without pages of their own.
  bool may_omit_pages = false;

  /// Whether the planes of a page are slices, and not colours.
  bool are_planes_slices = false;

  /// Which of x, y and z the columns, the rows and the slices run along.
  std::array<unsigned, 3> axes{0, 1, 2};

  std::array<Length, 3> spacing;

  /// ImageJ gives x and y only a unit, and the page's resolution counts the pixels in that.
  bool resolution_counts_units = false;

  /// What is added to the stored numbers.
  double offset = 0;

  /// Warnings that complete "The file ...".
  std::vector<std::string> doubts;
  std::string doubt_about_spacing;
};

// Each gives nothing for the description of another program. They throw InputError if the file
// holds more than one volume.
std::optional<Description> read_imagej(const std::string &text, const Pages &pages);
std::optional<Description> read_ome(const std::string &text, const Pages &pages);
std::optional<Description> read_tifffile(const std::string &text, const Pages &pages);

/// How many planes a file has along each of the axes that microscopes know.
struct PlaneCounts
{
  double n_slices;
  double n_times;
  double n_channels;

  /// Whether the writer calls any third axis channels, unless it is told otherwise.
  bool are_channels_default;
};

/// Sets `n_slices` to the one count that is above one. Throws InputError if there is no such one.
void choose_slices(const PlaneCounts &counts, const std::string &path, Description &description);
} // namespace emi::tiff
