#include "geometry/images/image_file.h"

namespace emi
{
namespace
{
class ArrayImage final : public ImageFile
{
public:
  ArrayImage(const LabelArray &array, const std::string &name)
      : ImageFile(name), labels(array.labels)
  {
    set_size({array.size.begin(), array.size.end()});
    if (1. * size[0] * size[1] * size[2] != static_cast<double>(labels.size()))
      fail("it has ", labels.size(), " labels for ", size[0], " × ", size[1], " × ", size[2],
           " voxels");
  }

private:
  std::vector<double> next_slice() override
  {
    const double *first = next;
    next += std::size_t{size[0]} * size[1];
    return {first, next};
  }

  const std::vector<double> &labels;
  const double *next = labels.data();
};
} // namespace

std::unique_ptr<ImageFile> open_image(const LabelArray &array, const std::string &name)
{
  return std::make_unique<ArrayImage>(array, name);
}
} // namespace emi
