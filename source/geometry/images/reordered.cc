#include "geometry/images/image_file.h"

namespace emi
{
namespace
{
/// An image whose file has the axes in another order. Each slice may need all of that file.
class Reordered final : public ImageFile
{
public:
  Reordered(std::unique_ptr<ImageFile> file, const std::array<unsigned, 3> &axes)
      : ImageFile(file->path), stored(std::move(file))
  {
    for (std::size_t k = 0, stride = 1; k < 3; stride *= stored->size[k++])
    {
      size[axes[k]] = stored->size[k];
      spacing[axes[k]] = stored->spacing[k];
      strides[axes[k]] = stride;
    }
    spacing_problem = stored->spacing_problem;
    doubt_about_spacing = stored->doubt_about_spacing;
    warnings = stored->warnings;
  }

  double bytes_to_read() const override
  {
    return stored->bytes_to_read() + ImageFile::bytes_to_read() + 8. * size[0] * size[1] * size[2];
  }

private:
  std::vector<double> next_slice() override
  {
    if (n_slices_read == 0)
      load();
    std::vector<double> values;
    for (std::size_t y = 0; y < size[1]; ++y)
      for (std::size_t x = 0; x < size[0]; ++x)
        values.push_back(voxels[x * strides[0] + y * strides[1] + n_slices_read * strides[2]]);
    ++n_slices_read;
    return values;
  }

  void load()
  {
    voxels.reserve(std::size_t{size[0]} * size[1] * size[2]);
    for (unsigned z = 0; z < stored->size[2]; ++z)
    {
      const std::vector<double> slice = stored->read_slice({{}, stored->size}, z);
      voxels.insert(voxels.end(), slice.begin(), slice.end());
    }
  }

  std::unique_ptr<ImageFile> stored;
  std::array<std::size_t, 3> strides{};
  std::vector<double> voxels;
  std::size_t n_slices_read = 0;
};
} // namespace

std::unique_ptr<ImageFile> with_axes(std::unique_ptr<ImageFile> stored,
                                     const std::array<unsigned, 3> &axes)
{
  if (axes[0] == 0 && axes[1] == 1)
    return stored;
  return std::make_unique<Reordered>(std::move(stored), axes);
}
} // namespace emi
