#include "base/input_file.h"
#include "geometry/images/byte_stream.h"
#include "geometry/images/image_file.h"
#include "geometry/images/tiff/description.h"
#include "geometry/readers/number_arrays.h"

#include <tiffio.h>

#include <algorithm>
#include <cstdarg>
#include <cstring>

namespace emi
{
namespace
{
/// Mostly with a page for each slice.
class TiffStack final : public ImageFile
{
public:
  explicit TiffStack(const std::string &path) : ImageFile(path)
  {
    open();
    const char *text = "";
    TIFFGetField(file.get(), TIFFTAG_IMAGEDESCRIPTION, &text);
    const std::string decoded = decode_text(text);
    const std::vector<std::uint64_t> all_pages = list_pages();
    read_description(decoded);
    for (const std::string &doubt : description.doubts)
      warn(doubt);
    doubt_about_spacing = description.doubt_about_spacing;
    choose_pages(all_pages);

    const auto [width, height] = page_size();
    set_size({1. * width, 1. * height, description.n_slices.value_or(pages.size())});
    read_spacing();
    if (const NumberType type = page_type(); type.kind == 'u' && type.size == 2)
      intercept = description.offset;
  }

  const std::array<unsigned, 3> &axes() const { return description.axes; }

  std::vector<double> next_slice() override
  {
    if (undescribed)
      return page_type().decode(
          undescribed->read(std::size_t{size[0]} * size[1] * page_type().size),
          TIFFIsByteSwapped(file.get()) != 0);
    const unsigned slice = n_slices_read++;
    const unsigned plane = description.are_planes_slices ? slice : 0;
    check(TIFFSetSubDirectory(file.get(), pages[slice - plane]) != 0);
    if (page_size() != std::pair(size[0], size[1]))
      fail("the pages differ in size, so they are no stack");

    std::vector<double> values(std::size_t{size[0]} * size[1]);
    const bool is_tiled = TIFFIsTiled(file.get()) != 0;
    const unsigned width = is_tiled ? field<std::uint32_t>(TIFFTAG_TILEWIDTH) : size[0];
    const unsigned height = is_tiled
                                ? field<std::uint32_t>(TIFFTAG_TILELENGTH)
                                : std::min(field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), size[1]);
    check(width > 0 && height > 0);
    unsigned number = is_tiled ? TIFFComputeTile(file.get(), 0, 0, 0, plane)
                               : TIFFComputeStrip(file.get(), 0, plane);
    for (unsigned y = 0; y < size[1]; y += height)
      for (unsigned x = 0; x < size[0]; x += width)
      {
        const unsigned n_rows = std::min(height, size[1] - y);
        const std::vector<double> block = read_block(number++, width, n_rows);
        for (std::size_t row = 0; row < n_rows; ++row)
          std::copy_n(&block[row * width], std::min(width, size[0] - x),
                      &values[(y + row) * size[0] + x]);
      }
    return values;
  }

private:
  static int keep_error(TIFF *, void *kept, const char *, const char *format, va_list arguments)
  {
    std::array<char, 300> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    *static_cast<std::string *>(kept) = text.data();
    return 1;
  }

  void open()
  {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions *)> options(
        TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep_error, &error);
    // Its warnings are about private tags, such as ImageJ's.
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), keep_error, &warning);
    file.reset(TIFFOpenExt(path.c_str(), "rm", options.get()));
    check(file != nullptr);
    error.clear();
  }

  void check(const bool has_worked) const
  {
    if (!has_worked)
      fail("the TIFF file is damaged or cut short", error.empty() ? "" : ": ", error);
  }

  template <typename T>
  T field(const std::uint32_t tag) const
  {
    T value{};
    TIFFGetFieldDefaulted(file.get(), tag, &value);
    return value;
  }

  std::pair<unsigned, unsigned> page_size() const
  {
    return {field<std::uint32_t>(TIFFTAG_IMAGEWIDTH), field<std::uint32_t>(TIFFTAG_IMAGELENGTH)};
  }

  /// Returns the places of all pages, and keeps those that are no previews.
  std::vector<std::uint64_t> list_pages()
  {
    std::vector<std::uint64_t> all;
    for (bool is_last = false; !is_last;)
    {
      all.push_back(TIFFCurrentDirOffset(file.get()));
      if ((field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) == 0)
        pages.push_back(all.back());
      is_last = TIFFLastDirectory(file.get()) != 0;
      check(is_last || TIFFReadDirectory(file.get()) != 0);
    }
    check(!pages.empty() && TIFFSetSubDirectory(file.get(), pages[0]) != 0);
    return all;
  }

  unsigned n_planes() const
  {
    return field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE
               ? field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL)
               : 1;
  }

  void read_description(const std::string &text)
  {
    const tiff::Pages facts{path, pages.size(), page_size().first, page_size().second, n_planes()};
    for (const auto read : {tiff::read_imagej, tiff::read_ome, tiff::read_tifffile})
      if (std::optional<tiff::Description> found = read(text, facts))
      {
        description = std::move(*found);
        return;
      }
  }

  /// Leaves the pages of the slices in #pages, in their order.
  void choose_pages(const std::vector<std::uint64_t> &all)
  {
    const auto n_pages = static_cast<double>(pages.size());
    const double n_slices = description.n_slices.value_or(n_pages);
    const double n_stored = description.are_planes_slices ? n_pages * n_planes() : n_pages;
    // For a large stack, ImageJ and tifffile can describe only the first page, and write the other
    // slices right behind it.
    if (n_slices > 1 && n_stored == 1 && description.may_omit_pages && page_type().size > 0 &&
        field<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_NONE &&
        TIFFIsTiled(file.get()) == 0)
      return undescribed.emplace(path).move_to(TIFFGetStrileOffset(file.get(), 0));
    if (n_slices > n_stored)
      fail("the file has only ", n_stored, " of its ", n_slices,
           " slices. Save the whole stack as one file");
    if (n_slices < n_stored)
      warn(concatenate("has ", n_stored, " pages, but only ", n_slices,
                       " belong to the image that it describes. The others are left out"));
    if (description.page_of_slice.empty())
      return;
    pages.clear();
    for (const std::size_t page : description.page_of_slice)
    {
      if (page >= all.size())
        fail("its description names the page ", page, ", but its last is ", all.size() - 1,
             ". Save the whole stack as one file");
      pages.push_back(all[page]);
    }
    check(TIFFSetSubDirectory(file.get(), pages[0]) != 0);
  }

  /// The size is zero for less than a byte.
  NumberType page_type() const
  {
    if (const unsigned n = field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
        n != 1 && !description.are_planes_slices)
      fail("each pixel has ", n,
           " values, as in a colour image, and not one label. Save the labels as grey values; "
           "tifffile does so with photometric='minisblack'");
    if (field<std::uint32_t>(TIFFTAG_IMAGEDEPTH) > 1)
      fail("a page holds several slices. Save the stack with a page for each");
    const unsigned bits = field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
    const unsigned format = field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
    const char kind = format == SAMPLEFORMAT_IEEEFP ? 'f' : format == SAMPLEFORMAT_INT ? 'i' : 'u';
    if (format > SAMPLEFORMAT_VOID || bits > 64 || (bits & (bits - 1)) != 0 ||
        bits < (kind == 'f' ? 32 : 1))
      fail("its kind of pixels, of ", bits, " bits, cannot be read. Save it with 8, 16 or 32 bits");
    return {kind, bits / 8};
  }

  /// The first rows of a tile or a strip.
  std::vector<double> read_block(const unsigned number, const std::size_t width,
                                 const std::size_t n_rows)
  {
    const NumberType type = page_type();
    const unsigned bits = field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
    const std::size_t row_bytes = (width * bits + 7) / 8;
    std::string bytes(row_bytes * n_rows, '\0');
    const auto n_bytes = static_cast<tmsize_t>(bytes.size());
    const auto read = TIFFIsTiled(file.get()) != 0 ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    check(read(file.get(), number, bytes.data(), n_bytes) == n_bytes);
    if (type.size > 0)
      return type.decode(bytes, false);

    std::vector<double> values;
    for (std::size_t row = 0; row < n_rows; ++row)
      for (std::size_t bit = 0; bit < width * bits; bit += bits)
      {
        const auto byte = static_cast<unsigned char>(bytes[row * row_bytes + bit / 8]);
        values.push_back(byte >> (8 - bits - bit % 8) & ((1U << bits) - 1));
      }
    return values;
  }

  void read_spacing()
  {
    for (unsigned d = 0; d < 3; ++d)
    {
      tiff::Description::Length length = description.spacing[d];
      if (d < 2 && length.value == 0)
        length = pixel_size(d, length.unit);
      set_spacing(d, length.value, length.unit);
    }
  }

  /// From the page's resolution. @p unit is that of the description.
  tiff::Description::Length pixel_size(const unsigned axis, const std::string &unit) const
  {
    const double resolution = field<float>(axis == 0 ? TIFFTAG_XRESOLUTION : TIFFTAG_YRESOLUTION);
    if (!(resolution > 0))
      return {};
    const unsigned code = field<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT);
    if (code == RESUNIT_CENTIMETER)
      return {1 / resolution, "cm"};
    if (code == RESUNIT_INCH && resolution > finest_print)
      return {1 / resolution, "inch"};
    if (description.resolution_counts_units &&
        (!unit.empty() || (code == RESUNIT_NONE && resolution != 1)))
      return {1 / resolution, unit};
    return {};
  }

  std::string error;
  std::string warning;
  std::unique_ptr<TIFF, void (*)(TIFF *)> file{nullptr, TIFFClose};
  tiff::Description description;
  std::vector<std::uint64_t> pages; ///< Their places in the file.
  std::optional<ByteStream> undescribed;
  unsigned n_slices_read = 0;
};
} // namespace

std::unique_ptr<ImageFile> open_tiff(const std::string &path)
{
  auto stack = std::make_unique<TiffStack>(path);
  const std::array<unsigned, 3> axes = stack->axes();
  return with_axes(std::move(stack), axes);
}
} // namespace emi
