#include "base/input_file.h"
#include "base/machine.h"
#include "base/text.h"
#include "geometry/readers/raw_mesh.h"

#include <emi/base/error.h>

#include <filesystem>

namespace emi
{
std::string read_mesh_bytes(const std::string &path)
{
  std::string bytes = read_file(path, "mesh file", static_cast<std::size_t>(memory_limit() / 4));
  if (has_byte_order_mark(bytes))
    bytes = decode_text(bytes);
  if (bytes.empty())
    throw InputError("The mesh file '", path, "' is empty.");
  return bytes;
}

RawMesh read_mesh_file(const std::string &path)
{
  const std::filesystem::path name = path;
  const std::string extension = fold(name.extension().string());
  std::error_code ignored;
  if (extension == ".pts" || extension == ".elem")
    return read_carp(name.parent_path() / name.stem());
  if (!std::filesystem::is_regular_file(name, ignored) &&
      std::filesystem::exists(path + ".elem", ignored))
    return read_carp(path);

  // The contents decide, since several programs share extensions.
  std::string bytes = read_mesh_bytes(path);
  const std::string_view start = std::string_view(bytes).substr(0, 4096);
  const auto has = [&](const char *mark) { return start.find(mark) != std::string_view::npos; };
  if (start.substr(0, 4) == "\x89HDF" || extension == ".h5" || extension == ".hdf5")
    return read_fenics_hdf5(path);
  if (has("$MeshFormat"))
    return read_gmsh(path, bytes);
  if (has("<VTKFile"))
    return read_vtu(path, bytes);
  if (has("# vtk DataFile"))
    return read_legacy_vtk(path, bytes);
  if (has("<Xdmf"))
    return read_xdmf(path, std::move(bytes));
  if (has("MeshVersionFormatted"))
    return read_medit(path, bytes);
  throw InputError(
      path,
      ", line 1: the file is cut off, or in none of the supported formats: Gmsh 2.2 and 4.1, VTU, "
      "legacy VTK, XDMF, FEniCS HDF5, openCARP, and Medit as text.");
}
} // namespace emi
