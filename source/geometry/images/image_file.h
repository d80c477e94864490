#pragma once

#include "geometry/images/image_share.h"
#include "geometry/readers/number_arrays.h"

#include <emi/geometry/arrays.h>

#include <cstdio>
#include <memory>

namespace emi
{
constexpr const char *segment_first = "Segment it first, so that each cell has one whole number";

/// In pixels an inch. A program that knows no size writes a screen's or a printer's resolution.
constexpr double finest_print = 1200;

/// An image with one number in each voxel. Opening it reads only the header.
class ImageFile
{
public:
  explicit ImageFile(std::string path) : path(std::move(path)) {}
  virtual ~ImageFile() = default;

  /// Whether the voxels lie in the file as they would in memory, so that any part can be read.
  bool is_raw() const { return raw.has_value(); }

  /**
   * The labels in the plane @p z of a @p box, with x running fastest. Unless the image is_raw(),
   * the box must be all of it, and the planes must be read in order.
   */
  std::vector<double> read_slice(const IndexBox &box, unsigned z);

  /// The memory that reading takes.
  virtual double bytes_to_read() const { return 16. * size[0] * size[1]; }

  template <typename... Parts>
  [[noreturn]] void fail(const Parts &...parts) const
  {
    throw InputError(path, ": ", parts..., ".");
  }

  const std::string path;
  Index3 size{1, 1, 1};
  Point spacing; ///< In µm; zero along an axis for which the file has none.

  /// Completes "The file ..." where a spacing is zero.
  std::string spacing_problem = "does not state it";

  /// Completes "The file ..." where a spacing may not be what its author meant. Mostly empty.
  std::string doubt_about_spacing;

  /// Whole sentences on what else was assumed.
  std::vector<std::string> warnings;

protected:
  /// All values of the next plane, for an image that is not raw.
  virtual std::vector<double> next_slice() = 0;

  /// @p doubt completes "The file ...".
  void warn(const std::string &doubt) { warnings.push_back(path + " " + doubt + "."); }

  /// Takes over a @p file whose voxels begin where it stands.
  void set_raw(std::FILE *file, NumberType type, bool is_swapped);

  /// A value is the stored one times the slope, plus the intercept.
  double slope = 1;
  double intercept = 0;

  /// Takes the lengths of the axes, fastest first. Those beyond the third must be 1.
  void set_size(const std::vector<double> &lengths);

  /// @p unit is a length as images spell it, or empty for µm.
  void set_spacing(unsigned axis, double value, const std::string &unit);

  /// Drops the spacing unless the @p directions of the axes are at right angles.
  void require_right_angles(const std::vector<Point> &directions);

private:
  struct Raw
  {
    std::unique_ptr<std::FILE, int (*)(std::FILE *)> file;
    std::int64_t start;
    NumberType type;
    bool is_swapped;
  };

  std::vector<double> read_raw(const IndexBox &box, unsigned z) const;

  std::optional<Raw> raw;
};

/// Tells the format by the content.
std::unique_ptr<ImageFile> open_image(const std::string &path);

/// It refers to @p array, which messages call by that @p name.
std::unique_ptr<ImageFile> open_image(const LabelArray &array, const std::string &name);

std::unique_ptr<ImageFile> open_nrrd(const std::string &path);
std::unique_ptr<ImageFile> open_nifti(const std::string &path);
std::unique_ptr<ImageFile> open_tiff(const std::string &path);
std::unique_ptr<ImageFile> open_png(const std::string &path);
std::unique_ptr<ImageFile> open_npy(const std::string &path);

/// The image in which the axis k of @p stored is the axis `axes[k]`.
std::unique_ptr<ImageFile> with_axes(std::unique_ptr<ImageFile> stored,
                                     const std::array<unsigned, 3> &axes);
} // namespace emi
