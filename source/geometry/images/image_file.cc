#include "geometry/images/image_file.h"

#include "base/text.h"
#include "geometry/images/byte_stream.h"
#include "parameters/units.h"

#include <map>

namespace emi
{
namespace
{
/// Throws InputError for what is no length.
double micrometres_in(const std::string &unit)
{
  static const std::map<std::string, double> by_name{{"", 1},
                                                     {"micron", 1},
                                                     {"\\u00b5m", 1},
                                                     {"\\u03bcm", 1},
                                                     {"micrometer", 1},
                                                     {"micrometre", 1},
                                                     {"nanometer", 1e-3},
                                                     {"nanometre", 1e-3},
                                                     {"millimeter", 1e3},
                                                     {"millimetre", 1e3},
                                                     {"centimeter", 1e4},
                                                     {"centimetre", 1e4},
                                                     {"meter", 1e6},
                                                     {"metre", 1e6},
                                                     {"inch", 25400},
                                                     {"inches", 25400},
                                                     {"in", 25400},
                                                     {"thou", 25.4},
                                                     {"angstrom", 1e-4},
                                                     {"\u00C5", 1e-4},
                                                     {"\u212B", 1e-4},
                                                     {"\\u00c5", 1e-4}};
  const std::string word = fold(unit);
  auto known = by_name.find(word);
  if (known == by_name.end() && word.size() > 5 && word.back() == 's')
    known = by_name.find(word.substr(0, word.size() - 1));
  return known != by_name.end() ? known->second : conversion_factor(word, "µm");
}
} // namespace

void ImageFile::set_raw(std::FILE *file, const NumberType type, const bool is_swapped)
{
  raw = Raw{{file, std::fclose}, ftello(file), type, is_swapped};
}

std::vector<double> ImageFile::read_raw(const IndexBox &box, const unsigned z) const
{
  const std::size_t row = std::size_t{box.size()[0]} * raw->type.size;
  std::string bytes(row * box.size()[1], '\0');
  for (std::size_t y = box.lower[1], done = 0; done < bytes.size(); ++y, done += row)
  {
    const std::uint64_t voxel = box.lower[0] + size[0] * (y + std::uint64_t{size[1]} * z);
    const auto place = static_cast<off_t>(raw->start + voxel * raw->type.size);
    if (fseeko(raw->file.get(), place, SEEK_SET) != 0 ||
        std::fread(&bytes[done], 1, row, raw->file.get()) != row)
      fail("the file is cut short: it ends before its last voxel");
  }
  return raw->type.decode(bytes, raw->is_swapped);
}

std::vector<double> ImageFile::read_slice(const IndexBox &box, const unsigned z)
{
  std::vector<double> values = raw ? read_raw(box, z) : next_slice();
  for (double &value : values)
  {
    const double scaled = slope * value + intercept;
    value = std::nearbyint(scaled);
    // Labels that were stored as floats and scaled are whole only up to rounding.
    if (!(std::abs(scaled - value) <= 1e-3))
      fail("this is a grey-level image: it has the value ", scaled, ". ", segment_first);
    if (std::abs(value) > 9e15)
      fail("the label ", scaled, " is too large. Number the labels from 1");
  }
  return values;
}

void ImageFile::set_size(const std::vector<double> &lengths)
{
  for (unsigned d = 0; d < lengths.size(); ++d)
  {
    if (!(lengths[d] >= 1 && lengths[d] < 1e9))
      fail("the header is damaged: an axis has ", lengths[d], " voxels");
    if (d < 3)
      size[d] = static_cast<unsigned>(lengths[d]);
    else if (lengths[d] > 1)
      fail("the image holds ", lengths[d], " volumes, such as times or channels. Save one alone");
  }
}

void ImageFile::set_spacing(const unsigned axis, const double value, const std::string &unit)
{
  try
  {
    if (std::isfinite(value))
      spacing[axis] = std::abs(value) * micrometres_in(unit);
  }
  catch (const InputError &)
  {
    spacing_problem = "has the unit '" + unit + "', which is no known length";
  }
}

void ImageFile::require_right_angles(const std::vector<Point> &directions)
{
  for (std::size_t a = 0; a < directions.size(); ++a)
    for (std::size_t b = 0; b < a; ++b)
      if (size[a] > 1 && size[b] > 1 &&
          std::abs(dot(directions[a], directions[b])) >
              0.01 * norm(directions[a]) * norm(directions[b]))
      {
        spacing = {};
        spacing_problem = "has axes that are not at right angles. Resample the image, or give a "
                          "size to take them as if they were";
        warn("has axes that are not at right angles. They are taken as if they were");
        return;
      }
}

std::unique_ptr<ImageFile> open_image(const std::string &path)
{
  using namespace std::string_view_literals;
  ByteStream stream(path);
  const std::string head = stream.read_at_most(348);
  const auto has = [&](const std::size_t place, const std::string_view mark)
  { return head.size() >= place + mark.size() && head.compare(place, mark.size(), mark) == 0; };

  if (has(344, "n+1\0"sv) || has(344, "ni1\0"sv) || has(4, "n+2\0"sv) || has(4, "ni2\0"sv))
    return open_nifti(path);
  if (has(0, "PK\3\4"))
    throw InputError(path,
                     " is a zip archive, such as a .npz file. Unpack it, and name the image.");
  const bool is_tiff =
      has(0, "II*\0"sv) || has(0, "MM\0*"sv) || has(0, "II+\0"sv) || has(0, "MM\0+"sv);
  const auto open = is_tiff               ? open_tiff
                    : has(0, "NRRD")      ? open_nrrd
                    : has(0, "\x89PNG")   ? open_png
                    : has(0, "\x93NUMPY") ? open_npy
                                          : nullptr;
  if (open == nullptr)
    throw InputError(path, head.empty()
                               ? " is empty."
                               : " is not an image in one of the formats NRRD, NIfTI, TIFF, "
                                 "PNG and .npy. Of a header and a data file, name the header.");
  if (stream.is_compressed())
    throw InputError(path, " is packed with gzip as a whole. Unpack it first.");
  return open(path);
}
} // namespace emi
