#include "output/fields/vtu_writer.h"

#include "base/file.h"
#include "base/mpi.h"

#include <emi/base/error.h>

#include <iomanip>

namespace emi
{
namespace
{
std::string opening(const char *type)
{
  const char *order = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian";
  return concatenate("<?xml version=\"1.0\"?>\n<VTKFile type=\"", type,
                     R"(" version="1.0" byte_order=")", order, "\" header_type=\"UInt64\">\n<",
                     type, ">\n");
}

template <typename T>
std::string attributes(const std::string &name, const std::vector<T> &)
{
  const char *type = sizeof(T) == 1 ? "UInt8" : std::is_floating_point_v<T> ? "Float32" : "Int32";
  return concatenate(" type=\"", type, "\" Name=\"", name,
                     name == "points" ? "\" NumberOfComponents=\"3\"" : "\"");
}

/// The attribute that makes a viewer start with the first of some arrays.
std::string shown_first(const std::vector<std::pair<std::string, std::vector<float>>> &arrays,
                        const VtuWriter::Deferred &deferred)
{
  if (arrays.empty() && deferred.names.empty())
    return "";
  return " Scalars=\"" + (arrays.empty() ? deferred.names[0] : arrays[0].first) + "\"";
}
} // namespace

void VtuWriter::add_cell(const std::uint8_t type, const unsigned *numbers, const unsigned n,
                         const unsigned first)
{
  for (unsigned k = 0; k < n; ++k)
    connectivity.push_back(static_cast<std::int32_t>(first + numbers[k]));
  offsets.push_back(static_cast<std::int32_t>(connectivity.size()));
  types.push_back(type);
}

void VtuWriter::add_face(const unsigned *corners, const unsigned n_corners, const unsigned first)
{
  constexpr std::uint8_t line_triangle_quadrilateral[] = {3, 5, 9};
  add_cell(line_triangle_quadrilateral[n_corners - 2], corners, n_corners, first);
  if (n_corners == 4)
    std::swap(connectivity.back(), connectivity[connectivity.size() - 2]);
}

void VtuWriter::write(const std::string &path) const
{
  OutputFile file(path);
  const auto write_block = [&](const auto &values)
  {
    const std::uint64_t size = values.size() * sizeof(values[0]);
    file.write({reinterpret_cast<const char *>(&size), sizeof(size)});
    file.write({reinterpret_cast<const char *>(values.data()), size});
  };
  std::vector<std::function<void()>> blocks;
  std::size_t offset = 0;
  std::string xml = opening("UnstructuredGrid");
  const auto announce = [&](const std::string &with_attributes, const std::size_t size)
  {
    xml += concatenate("<DataArray", with_attributes, R"( format="appended" offset=")", offset,
                       "\"/>\n");
    offset += sizeof(std::uint64_t) + size;
  };
  const auto add = [&](const std::string &name, const auto &values)
  {
    announce(attributes(name, values), values.size() * sizeof(values[0]));
    blocks.emplace_back([&write_block, &values] { write_block(values); });
  };
  const auto add_deferred = [&](const Deferred &arrays, const std::size_t n)
  {
    for (std::size_t k = 0; k < arrays.names.size(); ++k)
    {
      announce(attributes(arrays.names[k], points), n * sizeof(float));
      blocks.emplace_back([&write_block, &arrays, k] { write_block(arrays.make(k)); });
    }
  };

  xml += concatenate("<Piece NumberOfPoints=\"", n_points(), "\" NumberOfCells=\"", n_cells(),
                     "\">\n<Points>\n");
  add("points", points);
  xml += "</Points>\n<Cells>\n";
  add("connectivity", connectivity);
  add("offsets", offsets);
  add("types", types);
  const std::string shown = shown_first(point_data, deferred_point_data);
  xml += "</Cells>\n<PointData" + shown + ">\n";
  for (const auto &[name, values] : point_data)
    add(name, values);
  add_deferred(deferred_point_data, n_points());
  xml += "</PointData>\n<CellData" +
         (shown.empty() ? shown_first(cell_data, deferred_cell_data) : "") + ">\n";
  for (const auto &[name, values] : cell_data)
    add(name, values);
  add_deferred(deferred_cell_data, n_cells());
  for (const auto &[name, values] : cell_labels)
    add(name, values);
  xml += "</CellData>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_";

  file.write(xml);
  for (const std::function<void()> &write_next : blocks)
    write_next();
  file.write("\n</AppendedData>\n</VTKFile>\n");
  file.close();
}

double VtuWriter::n_bytes() const
{
  const std::size_t n_words = points.size() + connectivity.size() + n_points() * point_data.size() +
                              n_cells() * (1 + cell_data.size() + cell_labels.size());
  return static_cast<double>(4 * n_words + types.size());
}

std::string VtuWriter::parallel_record(const std::vector<std::string> &pieces) const
{
  std::string xml = opening("PUnstructuredGrid");
  const auto add_all = [&](const auto &arrays)
  {
    for (const auto &[name, values] : arrays)
      xml += "<PDataArray" + attributes(name, values) + "/>\n";
  };
  const auto add_deferred = [&](const Deferred &arrays)
  {
    for (const std::string &name : arrays.names)
      xml += "<PDataArray" + attributes(name, points) + "/>\n";
  };
  const std::string shown = shown_first(point_data, deferred_point_data);
  xml += concatenate("<PPoints>\n<PDataArray", attributes("points", points),
                     "/>\n</PPoints>\n<PPointData", shown, ">\n");
  add_all(point_data);
  add_deferred(deferred_point_data);
  xml += "</PPointData>\n<PCellData" +
         (shown.empty() ? shown_first(cell_data, deferred_cell_data) : "") + ">\n";
  add_all(cell_data);
  add_deferred(deferred_cell_data);
  add_all(cell_labels);
  xml += "</PCellData>\n";
  for (const std::string &piece : pieces)
    xml += "<Piece Source=\"" + piece + "\"/>\n";
  return xml + "</PUnstructuredGrid>\n</VTKFile>\n";
}

void write_in_pieces(MPI_Comm comm, const VtuWriter &grid, const std::string &record,
                     const std::string &stem)
{
  std::vector<std::string> pieces(mpi::size(comm));
  for (int rank = 0; rank < mpi::size(comm); ++rank)
    pieces[rank] = concatenate(stem, ".", std::setfill('0'), std::setw(4), rank, ".vtu");
  const std::string folder = record.substr(0, record.rfind('/') + 1);
  mpi::collectively(comm, [&] { grid.write(folder + pieces[mpi::rank(comm)]); });
  mpi::on_first_rank(comm, [&] { replace_file(record, grid.parallel_record(pieces)); });
}
} // namespace emi
