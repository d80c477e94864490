// NumPy's format: a signature, a header that is a Python dictionary, and the array's memory.

#include "base/text.h"
#include "geometry/images/byte_stream.h"
#include "geometry/images/image_file.h"

#include <algorithm>

namespace emi
{
namespace
{
/// The array is `labels[z, y, x]`, or `labels[y, x]`. It has no size of its voxels.
class NpyFile final : public ImageFile
{
public:
  explicit NpyFile(const std::string &path) : ImageFile(path), stream(path)
  {
    constexpr std::size_t signature_size = 8; // It ends with the format's version.
    const std::size_t n_length_bytes = stream.read(signature_size)[6] == 1 ? 2 : 4;
    std::size_t length = 0;
    const std::string bytes = stream.read(n_length_bytes);
    for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte)
      length = length << 8 | static_cast<unsigned char>(*byte);
    if (length > 1 << 20)
      fail("the NumPy header is damaged");
    header = stream.read(length);

    read_type();
    read_shape();
    if (std::FILE *file = std::fopen(path.c_str(), "rb"))
    {
      fseeko(file, static_cast<off_t>(signature_size + n_length_bytes + length), SEEK_SET);
      set_raw(file, type, is_swapped);
    }
  }

  /// Which of x, y and z the stored axes run along.
  std::array<unsigned, 3> axes{0, 1, 2};

private:
  std::vector<double> next_slice() override
  {
    return type.decode(stream.read(std::size_t{size[0]} * size[1] * type.size), is_swapped);
  }

  /// The header from the value of a key on.
  std::string after(const std::string &key) const
  {
    const std::size_t colon = header.find(':', header.find(key));
    if (colon == std::string::npos)
      fail("the NumPy header is damaged: it has no '", key, "'");
    return trim(header.substr(colon + 1));
  }

  void read_type()
  {
    // As in '<u2': the byte order, the kind and the bytes.
    const std::string rest = after("descr") + "   ";
    const std::string code = rest.substr(1, rest.find(rest[0], 1) - 1);
    if (code == "|O")
      fail("the file holds pickled Python objects, as Cellpose's _seg.npy does. Save the labels "
           "alone, as with numpy.save(name, numpy.load(file, allow_pickle=True).item()['masks'])");
    const std::set<std::string> known{"b1", "i1", "i2", "i4", "i8", "u1",
                                      "u2", "u4", "u8", "f4", "f8"};
    if (code.empty() || known.count(code.substr(1)) == 0)
      fail("the array's type is not one that labels can have. Save it with astype('int32')");
    type = {code[1] == 'b' ? 'u' : code[1], static_cast<unsigned>(code[2] - '0')};
    is_swapped = code[0] == (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '>' : '<');
  }

  void read_shape()
  {
    const std::string rest = after("shape") + " ";
    std::vector<double> lengths;
    for (const std::string &item : split(rest.substr(1, rest.find(')') - 1), ','))
      if (std::string_view number = item; !item.empty())
        lengths.push_back(take_number(number).value_or(0));
    // Tools for deep learning add axes for a batch and a channel.
    while (lengths.size() > 2 && lengths.back() == 1)
      lengths.pop_back();
    while (lengths.size() > 3 && std::count(lengths.begin(), lengths.end(), 1.) > 0)
      lengths.erase(std::find(lengths.begin(), lengths.end(), 1.));
    if (lengths.size() < 2 || lengths.size() > 3)
      fail("the array has ", lengths.size(), lengths.size() == 1 ? " axis" : " axes",
           ". Save one image or volume alone, as labels[y, x] or labels[z, y, x]");
    if (lengths.size() == 3 && lengths[2] <= 4)
      warn(concatenate("has only ", lengths[2],
                       " values along its last axis. That is taken as x, and not as colours"));

    if (after("fortran_order").rfind("True", 0) == 0)
      std::reverse(axes.begin(), axes.begin() + static_cast<std::ptrdiff_t>(lengths.size()));
    else
      std::reverse(lengths.begin(), lengths.end());
    set_size(lengths);
  }

  ByteStream stream;
  std::string header;
  NumberType type{};
  bool is_swapped = false;
};
} // namespace

std::unique_ptr<ImageFile> open_npy(const std::string &path)
{
  auto file = std::make_unique<NpyFile>(path);
  const std::array<unsigned, 3> axes = file->axes;
  return with_axes(std::move(file), axes);
}
} // namespace emi
