// VTK's legacy format for unstructured grids, up to version 5.1, as text or binary.

#include "base/text.h"
#include "geometry/readers/number_arrays.h"

namespace emi
{
namespace
{
class LegacyVtkReader
{
public:
  LegacyVtkReader(const std::string &path, const std::string_view bytes)
      : path(path), in(path, bytes)
  {
  }

  RawMesh read()
  {
    in.line();
    in.line();
    is_binary = keyword() == "binary";
    if (keyword() != "dataset" || keyword() != "unstructured_grid")
      in.fail("the file holds no DATASET UNSTRUCTURED_GRID");
    while (!in.at_end())
      read_section(keyword());
    if (types.empty())
      in.fail("the file has no CELL_TYPES. It may be cut off");
    add_vtk_cells(mesh, std::move(connectivity), ends, types, 0, path);
    for (const auto &[name, values] : mesh.arrays)
      if (values.size() != types.size())
        in.fail("the array '", printable(name), "' has ", values.size(), " values for ",
                types.size(), " cells");
    return std::move(mesh);
  }

private:
  std::string keyword() { return fold(in.word("a keyword")); }
  std::size_t count() { return in.count("a count", 1); }

  /// Reads the data that follows the present line.
  std::vector<double> numbers(const std::size_t n, const std::string_view type_name)
  {
    const std::optional<NumberType> type = NumberType::named(type_name);
    if (!type)
      in.fail("the data type '", printable(type_name), "' is not supported");
    in.checked_count(static_cast<std::int64_t>(n), "the number of values",
                     is_binary ? type->size : 2);
    if (is_binary)
    {
      in.line();
      return type->decode(in.raw(n * type->size, "the data"),
                          __BYTE_ORDER__ != __ORDER_BIG_ENDIAN__);
    }
    std::vector<double> values(n);
    for (double &value : values)
      value = in.real("a number");
    return values;
  }

  std::vector<double> typed_numbers(const std::size_t n)
  {
    return numbers(n, in.word("a data type"));
  }

  void read_section(const std::string &name)
  {
    if (name == "points")
      add_nodes(mesh, typed_numbers(3 * count()), 3, path);
    else if (name == "cells")
      read_cells();
    else if (name == "cell_types")
      types = numbers(count(), "int");
    else if (name == "cell_data" || name == "point_data")
    {
      is_cell_data = name == "cell_data";
      n_tuples = count();
    }
    else if (name == "metadata")
      for (in.line(); !trim(in.line()).empty();)
        ;
    else
      read_attribute(name);
  }

  void read_cells()
  {
    const std::size_t n = count();
    const std::size_t size = count();
    if (fold(in.peek()) == "offsets")
    {
      keyword();
      ends = typed_numbers(n);
      ends.erase(ends.begin(), ends.begin() + (n > 0 ? 1 : 0));
      if (keyword() != "connectivity")
        in.fail("CONNECTIVITY must follow the OFFSETS");
      connectivity = typed_numbers(size);
      return;
    }
    // Before version 5, each cell starts with its number of nodes.
    const std::vector<double> list = numbers(size, "int");
    for (auto next = list.begin(); next != list.end();)
    {
      if (!(*next >= 0 && *next < static_cast<double>(list.end() - next)))
        in.fail("cell ", ends.size() + 1, " promises more nodes than the list holds");
      const auto last = next + 1 + static_cast<std::ptrdiff_t>(*next);
      connectivity.insert(connectivity.end(), next + 1, last);
      ends.push_back(static_cast<double>(connectivity.size()));
      next = last;
    }
  }

  void read_attribute(const std::string &kind)
  {
    static const std::map<std::string, unsigned> fixed_widths{
        {"vectors", 3},  {"normals", 3},    {"tensors", 9},
        {"tensors6", 6}, {"global_ids", 1}, {"pedigree_ids", 1}};
    const std::string name(in.word("a name"));
    const char *colour = is_binary ? "unsigned_char" : "float";
    if (const auto width = fixed_widths.find(kind); width != fixed_widths.end())
      typed_numbers(width->second * n_tuples);
    else if (kind == "scalars")
    {
      const std::string_view type = in.word("a data type");
      const std::size_t width = in.line_continues() ? count() : 1;
      if (fold(in.peek()) == "lookup_table")
      {
        keyword();
        in.word("a name");
      }
      keep(name, width, numbers(width * n_tuples, type));
    }
    else if (kind == "field")
      for (std::size_t n = count(); n > 0; --n)
        read_field_array();
    else if (kind == "texture_coordinates")
      typed_numbers(count() * n_tuples);
    else if (kind == "color_scalars" || kind == "lookup_table")
      numbers(count() * (kind == "lookup_table" ? 4 : n_tuples), colour);
    else
      in.fail("the keyword '", printable(kind), "' is not known");
  }

  void read_field_array()
  {
    if (fold(in.peek()) == "metadata")
      read_section(keyword());
    const std::string name(in.word("a name"));
    const std::size_t width = count();
    keep(name, width, typed_numbers(width * count()));
  }

  void keep(std::string name, const std::size_t width, std::vector<double> values)
  {
    for (std::size_t at = name.find("%20"); at != std::string::npos; at = name.find("%20"))
      name.replace(at, 3, " ");
    if (is_cell_data && width == 1)
      mesh.arrays[name] = std::move(values);
  }

  std::string path;
  Scanner in;
  RawMesh mesh;
  bool is_binary = false;
  bool is_cell_data = false;
  std::size_t n_tuples = 0;
  std::vector<double> connectivity;
  std::vector<double> ends;
  std::vector<double> types;
};
} // namespace

RawMesh read_legacy_vtk(const std::string &path, const std::string_view bytes)
{
  return LegacyVtkReader(path, bytes).read();
}
} // namespace emi
