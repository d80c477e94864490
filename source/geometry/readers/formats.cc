#include "base/machine.h"
#include "base/text.h"
#include "geometry/readers/raw_mesh.h"

#include <emi/base/error.h>

namespace emi
{
RawMesh read_mesh_file(const std::string &path)
{
  std::string bytes = read_file(path, "mesh file", static_cast<std::size_t>(memory_limit() / 4));
  if (has_byte_order_mark(bytes))
    bytes = decode_text(bytes);
  if (bytes.empty())
    throw InputError("The mesh file '", path, "' is empty.");
  return read_gmsh(path, bytes);
}
} // namespace emi
