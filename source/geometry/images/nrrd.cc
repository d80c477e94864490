#include "base/text.h"
#include "geometry/images/image_file.h"

#include <teem/nrrd.h>

#include <algorithm>

namespace emi
{
namespace
{
/// Read by Teem, the format's own library, which loads all voxels at once unless they are raw.
class NrrdFile final : public ImageFile
{
public:
  explicit NrrdFile(const std::string &path) : ImageFile(path)
  {
    load(false);
    if (image->type == nrrdTypeBlock)
      fail("the voxels have the type 'block', and not one label each");
    const std::vector<const NrrdAxisInfo *> axes = axes_in_space();
    std::vector<double> lengths;
    for (const NrrdAxisInfo *axis : axes)
      lengths.push_back(static_cast<double>(axis->size));
    set_size(lengths);

    std::vector<Point> directions;
    for (unsigned d = 0; d < axes.size() && d < 3; ++d)
      if (has_direction(*axes[d]))
        read_direction(d, *axes[d], directions);
      else
        read_spacing(d, *axes[d]);
    require_right_angles(directions);
  }

  double bytes_to_read() const override
  {
    return is_raw()
               ? ImageFile::bytes_to_read()
               : ImageFile::bytes_to_read() + static_cast<double>(nrrdElementSize(image.get())) *
                                                  size[0] * size[1] * size[2];
  }

  std::vector<double> next_slice() override
  {
    if (n_read == 0)
      load(true);
    std::vector<double> values(std::size_t{size[0]} * size[1]);
    const auto look_up = nrrdDLookup[image->type];
    for (double &value : values)
      value = look_up(image->data, n_read++);
    return values;
  }

private:
  void load(const bool with_voxels)
  {
    const std::unique_ptr<NrrdIoState, NrrdIoState *(*)(NrrdIoState *)> state(nrrdIoStateNew(),
                                                                              nrrdIoStateNix);
    nrrdStateVerboseIO = 0;
    state->skipData = with_voxels ? AIR_FALSE : AIR_TRUE;
    state->keepNrrdDataFileOpen = state->skipData;
    if (nrrdLoad(image.get(), path.c_str(), state.get()) == 0)
      return take_data_file(*state);
    // Each line is "[nrrd] function: text", and the last has the cause.
    const std::unique_ptr<char, void (*)(void *)> lines(biffGetDone(NRRD), std::free);
    const std::string cause = split(trim(lines.get()), '\n').back();
    fail("the NRRD file is damaged or cut short: ", trim(cause.substr(cause.find(':') + 1)));
  }

  /// If the voxels are in one file, Teem leaves that open where they begin.
  void take_data_file(const NrrdIoState &state)
  {
    if (state.dataFile == nullptr)
      return;
    if (state.encoding != nrrdEncodingRaw || image->type == nrrdTypeBlock)
    {
      std::fclose(state.dataFile);
      return;
    }
    const char kind = nrrdTypeIsIntegral[image->type] == 0   ? 'f'
                      : nrrdTypeIsUnsigned[image->type] != 0 ? 'u'
                                                             : 'i';
    set_raw(state.dataFile, {kind, static_cast<unsigned>(nrrdElementSize(image.get()))},
            state.endian != airEndianUnknown && state.endian != airMyEndian());
  }

  /// Beyond three coordinates, a direction points into time.
  bool has_direction(const NrrdAxisInfo &axis) const
  {
    return std::any_of(axis.spaceDirection, axis.spaceDirection + std::min(image->spaceDim, 3U),
                       [](const double step) { return std::abs(step) > 0; });
  }

  /// Throws if another axis has more than one value.
  std::vector<const NrrdAxisInfo *> axes_in_space() const
  {
    const NrrdAxisInfo *first = image->axis;
    const NrrdAxisInfo *last = first + image->dim;
    const bool has_directions =
        std::any_of(first, last, [&](const NrrdAxisInfo &axis) { return has_direction(axis); });
    std::vector<const NrrdAxisInfo *> axes;
    for (const NrrdAxisInfo *axis = first; axis != last; ++axis)
    {
      const bool may_be_space = axis->kind == nrrdKindUnknown || axis->kind == nrrdKindDomain ||
                                axis->kind == nrrdKindSpace;
      const bool is_spare = image->dim > 3 && axis->size == 1 && std::isnan(axis->spacing);
      if (may_be_space && (has_directions ? has_direction(*axis) : !is_spare))
        axes.push_back(axis);
      else if (axis->size > 1)
        fail("each voxel has ", axis->size, " values (",
             may_be_space ? "along an axis with no direction in space"
                          : concatenate("of the kind '", airEnumStr(nrrdKind, axis->kind), "'"),
             "), as of channels or times, and not one label. Save the labels alone; in 3D Slicer, "
             "export the segments to one label map");
    }
    return axes;
  }

  /// 3D Slicer names no unit, and means mm. Its segmentations are known by their keys.
  std::string unit_or_default(const char *unit) const
  {
    if (unit != nullptr && unit[0] != '\0')
      return unit;
    for (std::size_t k = 0; k < image->kvpArr->len; ++k)
      if (const std::string_view key = image->kvp[2 * k];
          key.rfind("Segment", 0) == 0 && key.find('_') != std::string_view::npos)
        return "mm";
    return "";
  }

  void read_direction(const unsigned d, const NrrdAxisInfo &axis, std::vector<Point> &directions)
  {
    Point &direction = directions.emplace_back();
    bool has_lengths = true;
    for (unsigned c = 0; c < std::min(image->spaceDim, 3U); ++c)
    {
      spacing[d] = 0;
      set_spacing(d, 1, unit_or_default(image->spaceUnits[c]));
      has_lengths = has_lengths && spacing[d] > 0;
      direction[c] = spacing[d] * axis.spaceDirection[c];
    }
    spacing[d] = has_lengths ? norm(direction) : 0;
  }

  void read_spacing(const unsigned d, const NrrdAxisInfo &axis)
  {
    const double n_steps = static_cast<double>(axis.size) - (axis.center == nrrdCenterNode ? 1 : 0);
    set_spacing(d, std::isnan(axis.spacing) ? (axis.max - axis.min) / n_steps : axis.spacing,
                unit_or_default(axis.units));
  }

  std::unique_ptr<Nrrd, Nrrd *(*)(Nrrd *)> image{nrrdNew(), nrrdNuke};
  std::size_t n_read = 0;
};
} // namespace

std::unique_ptr<ImageFile> open_nrrd(const std::string &path)
{
  return std::make_unique<NrrdFile>(path);
}
} // namespace emi
