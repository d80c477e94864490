// NIfTI-1 and NIfTI-2. The library's own reader goes by the file's name, prints its complaints,
// and fills a short file up with zeros, so only its headers' layout is used.

#include "geometry/images/byte_stream.h"
#include "geometry/images/image_file.h"
#include "geometry/readers/number_arrays.h"

#include <nifti2_io.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <map>

namespace emi
{
namespace
{
class Nifti final : public ImageFile
{
public:
  explicit Nifti(const std::string &path) : ImageFile(path), stream(path)
  {
    const std::string bytes = stream.read_at_most(sizeof(nifti_2_header));
    if (bytes[4] == 'n' && bytes[6] == '2')
      read_header<nifti_2_header>(bytes, 2);
    else
      read_header<nifti_1_header>(bytes, 1);
  }

  std::vector<double> next_slice() override
  {
    std::vector<double> values =
        type.decode(stream.read(std::size_t{size[0]} * size[1] * type.size), is_swapped);
    // zlib compares the checksum only when it reaches the end.
    if (++n_slices_read == size[2])
      stream.read_at_most(1);
    return values;
  }

private:
  template <typename Header>
  void read_header(const std::string &bytes, const int version)
  {
    Header header{};
    std::memcpy(&header, bytes.data(), std::min(sizeof header, bytes.size()));
    is_swapped = header.sizeof_hdr != sizeof header;
    if (is_swapped)
      swap_nifti_header(&header, version);
    const auto offset = static_cast<double>(header.vox_offset);
    if (header.sizeof_hdr != sizeof header || header.dim[0] < 1 || header.dim[0] > 7 ||
        !(offset >= 0 && offset < 1e15))
      fail("the NIfTI header is damaged");

    std::vector<double> lengths;
    for (int d = 1; d <= header.dim[0]; ++d)
      lengths.push_back(static_cast<double>(header.dim[d]));
    set_size(lengths);
    read_spacing(header, std::min<std::size_t>(lengths.size(), 3));
    set_type(header.datatype);
    if (std::isfinite(header.scl_slope) && header.scl_slope != 0)
    {
      slope = header.scl_slope;
      intercept = std::isfinite(header.scl_inter) ? header.scl_inter : 0;
    }

    const bool is_one_file = header.magic[1] == '+';
    if (!is_one_file)
      stream = ByteStream(data_file());
    const auto start =
        std::max<std::int64_t>(std::llround(offset), is_one_file ? sizeof header + 4 : 0);
    stream.move_to(start);
    if (std::FILE *file = stream.is_compressed()
                              ? nullptr
                              : std::fopen((is_one_file ? path : data_file()).c_str(), "rb"))
    {
      fseeko(file, start, SEEK_SET);
      set_raw(file, type, is_swapped);
    }
  }

  /// The matrix `sform` maps the voxels to space by itself. Without it, `pixdim` scales them.
  template <typename Header>
  void read_spacing(const Header &header, const unsigned dimension)
  {
    const int code = XYZT_TO_SPACE(header.xyzt_units);
    const char *unit = code == NIFTI_UNITS_METER ? "m" : code == NIFTI_UNITS_MM ? "mm" : "";
    std::vector<Point> directions;
    for (unsigned d = 0; d < dimension; ++d)
    {
      const Point &column =
          directions.emplace_back(header.srow_x[d], header.srow_y[d], header.srow_z[d]);
      const double edge = std::abs(header.pixdim[d + 1]);
      // Where the two agree, `pixdim` is free of the rounding of a rotation.
      const bool differs = header.sform_code > 0 && norm(column) > 0 &&
                           !(std::abs(norm(column) - edge) < 1e-4 * edge);
      set_spacing(d, differs ? norm(column) : edge, unit);
      if (differs && size[d] > 1)
        doubt_about_spacing = "has other sizes in its 'sform' than in its 'pixdim'. Those of the "
                              "'sform' are taken";
    }
    if (header.sform_code > 0)
      require_right_angles(directions);
  }

  void set_type(const int code)
  {
    static const std::map<int, NumberType> types{
        {DT_INT8, {'i', 1}},    {DT_UINT8, {'u', 1}},  {DT_INT16, {'i', 2}}, {DT_UINT16, {'u', 2}},
        {DT_INT32, {'i', 4}},   {DT_UINT32, {'u', 4}}, {DT_INT64, {'i', 8}}, {DT_UINT64, {'u', 8}},
        {DT_FLOAT32, {'f', 4}}, {DT_FLOAT64, {'f', 8}}};
    if (types.count(code) == 0)
      fail("the voxels have the type ", nifti_datatype_string(code), ", and not one label each");
    type = types.at(code);
  }

  std::string data_file() const
  {
    std::filesystem::path name = path;
    if (name.extension() == ".gz")
      name.replace_extension();
    name.replace_extension(name.extension() == ".HDR" ? ".IMG" : ".img");
    const std::string packed = name.string() + ".gz";
    std::error_code ignored;
    return !exists(name, ignored) && std::filesystem::exists(packed, ignored) ? packed
                                                                              : name.string();
  }

  ByteStream stream;
  NumberType type{};
  bool is_swapped = false;
  unsigned n_slices_read = 0;
};
} // namespace

std::unique_ptr<ImageFile> open_nifti(const std::string &path)
{
  return std::make_unique<Nifti>(path);
}
} // namespace emi
