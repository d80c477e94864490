#include "base/input_file.h"
#include "geometry/images/image_file.h"

#include <png.h>

#include <csetjmp>
#include <cstring>

namespace emi
{
namespace
{
/// One slice. Its labels are the stored numbers: of a palette the indices, and without gamma.
class PngFile final : public ImageFile
{
public:
  explicit PngFile(const std::string &path)
      : ImageFile(path), bytes(read_file(path, "image", SIZE_MAX))
  {
    refuse_animation();
    reader.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, keep_error,
                                        [](png_structp, png_const_charp) {});
    reader.info = png_create_info_struct(reader.png);
    if (reader.info == nullptr)
      throw std::bad_alloc();
    png_set_read_fn(reader.png, this, give_bytes);
    call_library(
        [&]
        {
          png_read_info(reader.png, reader.info);
          png_set_packing(reader.png);
          png_set_interlace_handling(reader.png);
          png_read_update_info(reader.png, reader.info);
        });
    set_size({1. * png_get_image_width(reader.png, reader.info),
              1. * png_get_image_height(reader.png, reader.info)});
    read_spacing();
  }

  double bytes_to_read() const override
  {
    return ImageFile::bytes_to_read() + 8. * size[0] * size[1];
  }

private:
  struct Reader
  {
    ~Reader() { png_destroy_read_struct(&png, &info, nullptr); }

    png_structp png = nullptr;
    png_infop info = nullptr;
  };

  static void keep_error(png_structp png, png_const_charp message)
  {
    static_cast<PngFile *>(png_get_error_ptr(png))->error = message;
    png_longjmp(png, 1);
  }

  static void give_bytes(png_structp png, png_bytep target, const std::size_t n)
  {
    PngFile &file = *static_cast<PngFile *>(png_get_io_ptr(png));
    if (n > file.bytes.size() - file.position)
      png_error(png, "it ends too early");
    std::memcpy(target, &file.bytes[file.position], n);
    file.position += n;
  }

  /// libpng leaves @p work by a long jump if it fails, so that may hold nothing with a destructor.
  template <typename Work>
  void call_library(const Work &work)
  {
    if (setjmp(png_jmpbuf(reader.png)) != 0)
      fail("the PNG file is damaged or cut short: ", error);
    work();
  }

  /// libpng would give the first frame, and say nothing.
  void refuse_animation() const
  {
    const auto number_at = [&](const std::size_t place)
    { return png_get_uint_32(reinterpret_cast<png_const_bytep>(&bytes[place])); };
    // A chunk has its length, its name, its data and a checksum.
    for (std::size_t chunk = 8; chunk + 12 <= bytes.size();
         chunk += std::size_t{12} + number_at(chunk))
      if (bytes.compare(chunk + 4, 4, "acTL") == 0 && number_at(chunk + 8) > 1)
        fail("the image is an animation of ", number_at(chunk + 8),
             " frames. Save a stack as TIFF, or one frame alone");
  }

  void read_spacing()
  {
    int unit = 0;
    std::array<double, 2> metres{};
    if (png_get_sCAL(reader.png, reader.info, &unit, &metres[0], &metres[1]) == 0 ||
        unit != PNG_SCALE_METER)
    {
      constexpr double metres_per_inch = 0.0254;
      const std::array per_metre{png_get_x_pixels_per_meter(reader.png, reader.info),
                                 png_get_y_pixels_per_meter(reader.png, reader.info)};
      for (unsigned d = 0; d < 2; ++d)
        metres[d] = per_metre[d] * metres_per_inch > finest_print + 1 ? 1. / per_metre[d] : 0;
    }
    for (unsigned d = 0; d < 2; ++d)
      set_spacing(d, metres[d], "m");
  }

  std::vector<double> next_slice() override
  {
    const std::size_t row_size = png_get_rowbytes(reader.png, reader.info);
    std::vector<png_byte> pixels(row_size * size[1]);
    std::vector<png_bytep> rows;
    for (std::size_t y = 0; y < size[1]; ++y)
      rows.push_back(&pixels[y * row_size]);
    call_library(
        [&]
        {
          png_read_image(reader.png, rows.data());
          png_read_end(reader.png, nullptr);
        });
    return labels_of(pixels);
  }

  /// Editors save grey images with three equal colours, and with an opacity.
  std::vector<double> labels_of(const std::vector<png_byte> &pixels) const
  {
    const bool is_wide = png_get_bit_depth(reader.png, reader.info) == 16;
    const unsigned n_channels = png_get_channels(reader.png, reader.info);
    const auto sample = [&](const std::size_t k)
    { return is_wide ? pixels[2 * k] << 8 | pixels[2 * k + 1] : pixels[k]; };
    std::vector<double> labels(std::size_t{size[0]} * size[1]);
    for (std::size_t i = 0, k = 0; i < labels.size(); ++i, k += n_channels)
    {
      labels[i] = sample(k);
      if (n_channels > 2 && (sample(k + 1) != sample(k) || sample(k + 2) != sample(k)))
        fail("this is a colour image, and has not one label in each pixel. Save the labels as grey "
             "values, or with a palette");
      if (n_channels % 2 == 0 && sample(k + n_channels - 1) == 0 && sample(k) != 0)
        fail("some pixels are transparent, but have the label ", sample(k),
             ". Save the labels without transparency");
    }
    return labels;
  }

  std::string bytes;
  std::size_t position = 0;
  std::string error;
  Reader reader;
};
} // namespace

std::unique_ptr<ImageFile> open_png(const std::string &path)
{
  return std::make_unique<PngFile>(path);
}
} // namespace emi
