#include "geometry/conversion.h"

#include "base/file.h"
#include "base/machine.h"
#include "base/shared_hdf5.h"
#include "base/text.h"
#include "geometry/images/image_file.h"

#include <pugixml.hpp>

#include <filesystem>
#include <sstream>

namespace emi
{
namespace
{
namespace fs = std::filesystem;

/// Collects the arrays of a mesh in an HDF5 file, and describes them in XDMF.
class XdmfWriter
{
public:
  explicit XdmfWriter(fs::path data_path) : data_path(std::move(data_path))
  {
    pugi::xml_node root = document.append_child("Xdmf");
    root.append_attribute("Version") = "3.0";
    grid = root.append_child("Domain").append_child("Grid");
    grid.append_attribute("Name") = "mesh";
  }

  /// Adds an element of the grid, with these XML attributes and with @p values.
  template <typename T>
  void add(const char *element, const std::map<std::string, std::string> &attributes,
           const std::vector<T> &values, const std::size_t n_columns = 1)
  {
    pugi::xml_node node = grid.append_child(element);
    for (const auto &[name, value] : attributes)
      node.append_attribute(name.c_str()) = value.c_str();
    const std::string dataset = "data" + std::to_string(n_datasets++);
    data.add(dataset, values, n_columns);
    pugi::xml_node item = node.append_child("DataItem");
    item.append_attribute("Format") = "HDF";
    item.append_attribute("DataType") = std::is_integral_v<T> ? "Int" : "Float";
    item.append_attribute("Precision") = sizeof(T);
    item.append_attribute("Dimensions") =
        concatenate(values.size() / n_columns, n_columns > 1 ? concatenate(" ", n_columns) : "")
            .c_str();
    item.text() = (data_path.filename().string() + ":/" + dataset).c_str();
  }

  /// Keeps what XDMF has no place for, in an XML attribute of the grid. Our reader knows the names.
  void remark(const std::string &name, const std::string &value)
  {
    grid.append_attribute(concatenate("emi-", name, ".", ++n_remarks).c_str()) = value.c_str();
  }

  void store(const std::string &path)
  {
    replace_shared_file(MPI_COMM_SELF, data_path, data.lay_out());
    std::ostringstream text;
    document.save(text, " ");
    replace_file(path, text.str());
  }

private:
  fs::path data_path;
  SharedHdf5 data{MPI_COMM_SELF};
  unsigned n_datasets = 0;
  unsigned n_remarks = 0;
  pugi::xml_document document;
  pugi::xml_node grid;
};

void add_elements(XdmfWriter &writer, const RawMesh &mesh)
{
  // By Shape: the name in XDMF, and the code in a mixed list.
  constexpr std::array<std::pair<const char *, int>, 5> types{
      {{"", 0}, {"Triangle", 4}, {"Quadrilateral", 5}, {"Tetrahedron", 6}, {"Hexahedron", 9}}};
  const Shape first = mesh.shapes[0];
  const bool is_mixed =
      !std::equal(mesh.shapes.begin() + 1, mesh.shapes.end(), mesh.shapes.begin());
  std::vector<std::int32_t> list;
  auto corner = mesh.corners.begin();
  for (const Shape shape : mesh.shapes)
  {
    if (is_mixed)
      list.push_back(types[static_cast<unsigned>(shape)].second);
    for (unsigned c = 0; c < n_corners(shape); ++c)
      list.push_back(static_cast<std::int32_t>(*corner++));
  }
  writer.add("Topology",
             {{"TopologyType", is_mixed ? "Mixed" : types[static_cast<unsigned>(first)].first},
              {"NumberOfElements", std::to_string(mesh.shapes.size())}},
             list, is_mixed ? 1 : n_corners(first));
}

void convert_mesh(const std::string &source, const std::string &target, const fs::path &data_path,
                  const Console &console)
{
  RawMesh mesh = read_mesh_file(source);
  const unsigned dimension = mesh.dimension();
  if (dimension < 2)
    throw InputError(source,
                     ": the mesh has no triangles, quadrilaterals, tetrahedra or hexahedra.");
  std::vector<char> is_lower;
  for (const Shape shape : mesh.shapes)
    is_lower.push_back(static_cast<char>(dimension_of(shape) < dimension));
  mesh.drop_elements(is_lower);

  XdmfWriter writer(data_path);
  add_elements(writer, mesh);
  std::vector<double> coordinates;
  for (const Point &node : mesh.nodes)
    coordinates.insert(coordinates.end(), node.begin(), node.end());
  writer.add("Geometry", {{"GeometryType", "XYZ"}}, coordinates, 3);
  for (const auto &[name, values] : mesh.arrays)
    writer.add("Attribute", {{"Name", name}, {"AttributeType", "Scalar"}, {"Center", "Cell"}},
               values);

  if (!mesh.preferred_array.empty())
    writer.remark("tag-array", mesh.preferred_array);
  for (const std::string &name : mesh.unlikely_arrays)
    writer.remark("unlikely-array", name);
  for (const auto &[key, tag] : mesh.named_tags)
    writer.remark("named-tag", concatenate(key.first, " ", tag, " ", key.second));
  for (const std::int64_t tag : mesh.bath_tags)
    writer.remark("bath-tag", std::to_string(tag));
  if (!mesh.lost_names.empty())
    writer.remark("lost-names", mesh.lost_names);
  if (mesh.has_pieces)
    writer.remark("pieces", "");
  writer.store(target);

  for (const std::string &note : mesh.notes)
    console.warn(note);
  if (mesh.has_curved_elements)
    console.warn(source, " has elements of higher order. Only their corners are kept.");
  console.say("Wrote ", mesh.shapes.size(), " elements to '", target, "' and '", data_path.string(),
              "'.");
}

template <typename T>
void write_nrrd(ImageFile &image, const char *type, const std::string &path)
{
  const std::uint16_t one = 1;
  const unsigned dimension = image.size[2] > 1 || image.spacing[2] > 0 ? 3 : 2;
  std::string sizes;
  std::string spacings;
  std::string units;
  for (unsigned d = 0; d < dimension; ++d)
  {
    sizes += " " + std::to_string(image.size[d]);
    spacings += " " + (image.spacing[d] > 0 ? format_number(image.spacing[d]) : "nan");
    units += " \"um\"";
  }
  OutputFile file(path);
  file.write(concatenate("NRRD0004\ntype: ", type, "\ndimension: ", dimension, "\nsizes:", sizes,
                         "\nspacings:", spacings, "\nunits:", units, "\nendian: ",
                         *reinterpret_cast<const char *>(&one) == 1 ? "little" : "big",
                         "\nencoding: raw\n\n"));
  for (unsigned z = 0; z < image.size[2]; ++z)
  {
    const std::vector<double> labels = image.read_slice({{}, image.size}, z);
    const std::vector<T> stored(labels.begin(), labels.end());
    file.write({reinterpret_cast<const char *>(stored.data()), stored.size() * sizeof(T)});
  }
  file.close();
}

void convert_image(const std::string &source, const std::string &target, const Console &console)
{
  // A first pass finds the smallest type that holds the labels.
  std::unique_ptr<ImageFile> image = open_image(source);
  if (image->bytes_to_read() > memory_limit())
    image->fail("its voxels need more memory to be read than there is");
  double largest = 0;
  for (unsigned z = 0; z < image->size[2]; ++z)
    for (const double label : image->read_slice({{}, image->size}, z))
      largest = std::max(largest, std::abs(label));

  for (const std::string &warning : image->warnings)
    console.warn(warning);
  if (!image->doubt_about_spacing.empty())
    console.warn(source, " ", image->doubt_about_spacing, ".");

  image = open_image(source);
  const std::string partial = target + partial_suffix;
  try
  {
    if (largest <= INT16_MAX)
      write_nrrd<std::int16_t>(*image, "int16", partial);
    else if (largest <= INT32_MAX)
      write_nrrd<std::int32_t>(*image, "int32", partial);
    else
      write_nrrd<std::int64_t>(*image, "int64", partial);
    rename_file(partial, target);
  }
  catch (const Error &)
  {
    std::remove(partial.c_str());
    throw;
  }
  console.say("Wrote ", image->size[0], " × ", image->size[1], " × ", image->size[2],
              " voxels to '", target, "'.");
}
} // namespace

void convert_for_slices(const std::string &source, const std::string &target,
                        const bool may_replace, const Console &console)
{
  const auto check = [&](const fs::path &path)
  {
    std::error_code ignored;
    if (fs::equivalent(path, source, ignored))
      throw InputError("Converting '", source, "' would replace it. Choose another name.");
    if (fs::exists(path, ignored) && !may_replace)
      throw InputError("'", path.string(), "' exists. Choose another name, or add --overwrite.");
  };
  const std::string ending = fold(fs::path(target).extension().string());
  if (ending != ".xdmf" && ending != ".nrrd")
    throw InputError("A mesh is converted to a file that ends in .xdmf, and an image to one in "
                     ".nrrd, but neither to '",
                     target, "'.");
  check(target);
  if (ending == ".nrrd")
    return convert_image(source, target, console);
  const fs::path data_path = fs::path(target).replace_extension(".h5");
  check(data_path);
  convert_mesh(source, target, data_path, console);
}
} // namespace emi
