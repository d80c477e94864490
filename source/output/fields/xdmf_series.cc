#include "base/file.h"
#include "base/hash.h"
#include "base/shared_hdf5.h"
#include "base/text.h"
#include "output/fields/field_series.h"
#include "output/fields/xdmf_grid.h"

namespace emi
{
namespace
{
std::vector<std::string> names_in(const decltype(VtuWriter::point_data) &arrays)
{
  std::vector<std::string> names;
  for (const auto &array : arrays)
    names.push_back(array.first);
  return names;
}

/// Each HDF5 file is written once, under another name, so a kill can damage none.
class XdmfSeries final : public FieldSeries
{
public:
  double n_bytes(const FieldGrid &grid, const double n_frames) const override
  {
    const VtuWriter &data = grid.data;
    // Quadratic triangles and tetrahedra are cut into four and into eight.
    double n_cells = 0;
    for (const std::uint8_t type : data.types)
      n_cells += type == 22 ? 4 : type == 24 ? 8 : 1;
    constexpr double markup = 6000;
    const double n_values = static_cast<double>(data.n_points() * data.point_data.size()) +
                            n_cells * static_cast<double>(data.cell_data.size());
    return data.n_bytes() + 28 * (n_cells - static_cast<double>(data.n_cells())) +
           n_frames * (4 * n_values + markup);
  }

  void add_frame(const RunView &run, const FieldGrid &grid, const std::uint64_t ticks) override
  {
    if (!whole)
      start_grid(run, grid, static_cast<double>(ticks));
    SharedHdf5 file(run.communicator());
    for (const auto &[name, values] : grid.data.point_data)
      file.add(name, whole->at_points(values));
    for (const auto &[name, values] : grid.data.cell_data)
      file.add(name, whole->at_cells(values));
    store(run, numbered("step", frames.emplace_back(ticks)), file);
    if (is_list_due(frames.size(), n_listed))
      write_list(run);
  }

  void write_list(const RunView &run) override
  {
    if (n_listed = frames.size(); !frames.empty())
      mpi::on_first_rank(run.communicator(),
                         [&] { replace_file(run.path("fields.xdmf"), list(run, "fields/")); });
  }

  void serialize(Archive &archive) override
  {
    archive.global("fields/xdmf_frames", frames);
    archive.global("fields/xdmf_grid", grid_facts);
    for (auto [name, names] : {std::pair("fields/xdmf_point_arrays", &point_arrays),
                               {"fields/xdmf_cell_arrays", &cell_arrays}})
    {
      const std::string text = join(*names, " ");
      std::vector<double> letters(text.begin(), text.end());
      archive.global(name, letters);
      *names = split(std::string(letters.begin(), letters.end()), ' ');
    }
  }

private:
  enum Fact
  {
    n_points,
    n_cells,
    topology_length,
    digest
  };

  static void store(const RunView &run, const std::string &stem, SharedHdf5 &file)
  {
    replace_shared_file(run.communicator(), run.path("fields/" + stem + ".h5"), file.lay_out());
  }

  void start_grid(const RunView &run, const FieldGrid &grid, const double ticks)
  {
    MPI_Comm comm = run.communicator();
    whole.emplace(comm, grid);
    std::uint64_t hash = 0;
    std::uint64_t place = mpi::offset(comm, whole->topology.size());
    for (const std::int32_t number : whole->topology)
      hash += mix(mix(0, place++), number);
    const std::vector<double> facts{
        static_cast<double>(whole->n_points), static_cast<double>(whole->n_cells),
        static_cast<double>(whole->topology_length), to_unit_interval(mpi::sum(comm, hash))};
    // meshio takes the first grid of a list for all its frames, so another grid needs another list.
    if (!frames.empty() && (facts != grid_facts || names_in(grid.data.point_data) != point_arrays ||
                            names_in(grid.data.cell_data) != cell_arrays))
    {
      const std::string path = run.path("fields/" + numbered("until", frames.back()) + ".xdmf");
      mpi::on_first_rank(comm, [&] { replace_file(path, list(run, "")); });
      run.warn("The grid of the fields has changed, or their arrays have. The earlier ones are now "
               "listed in '" +
               path + "'.");
      frames.clear();
    }
    grid_facts = facts;
    point_arrays = names_in(grid.data.point_data);
    cell_arrays = names_in(grid.data.cell_data);

    SharedHdf5 file(run.communicator());
    file.add("points", whole->at_points(grid.data.points, 3), 3);
    file.add("topology", whole->topology);
    for (const auto &[name, values] : grid.data.cell_labels)
      file.add(name, whole->at_cells(values));
    store(run, numbered("grid", frames.empty() ? ticks : frames.front()), file);
    whole->topology = {};
  }

  /// The XDMF text, for a list from which the frames lie in @p folder.
  std::string list(const RunView &run, const std::string &folder) const
  {
    const auto count = [&](const Fact fact)
    { return std::to_string(std::llround(grid_facts.at(fact))); };
    const auto item = [&](const std::string &stem, const std::string &name, const char *type,
                          const std::string &shape)
    {
      return concatenate(R"(<DataItem Format="HDF" Precision="4" DataType=")", type,
                         "\" Dimensions=\"", shape, "\">", folder, stem, ".h5:/", name,
                         "</DataItem>");
    };
    const auto attribute =
        [&](const std::string &stem, const std::string &name, const char *type, const Fact size)
    {
      return concatenate("<Attribute Name=\"", name, R"(" AttributeType="Scalar" Center=")",
                         size == n_points ? "Node" : "Cell", "\">",
                         item(stem, name, type, count(size)), "</Attribute>\n");
    };

    const std::string grid = numbered("grid", frames.front());
    const std::string constant_part = concatenate(
        R"(<Topology TopologyType="Mixed" NumberOfElements=")", count(n_cells), "\">",
        item(grid, "topology", "Int", count(topology_length)),
        "</Topology>\n<Geometry GeometryType=\"XYZ\">",
        item(grid, "points", "Float", count(n_points) + " 3"), "</Geometry>\n",
        attribute(grid, "kind", "Int", n_cells), attribute(grid, "cell", "Int", n_cells));
    std::string xml =
        "<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n<Domain>\n"
        "<Grid Name=\"fields\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
    for (const double ticks : frames)
    {
      const std::string frame = numbered("step", ticks);
      xml += concatenate("<Grid Name=\"fields\" GridType=\"Uniform\">\n<Time Value=\"",
                         format_number(ticks * run.step().tick, 12), "\"/>\n", constant_part);
      for (const std::string &name : point_arrays)
        xml += attribute(frame, name, "Float", n_points);
      for (const std::string &name : cell_arrays)
        xml += attribute(frame, name, "Float", n_cells);
      xml += "</Grid>\n";
    }
    return xml + "</Grid>\n</Domain>\n</Xdmf>\n";
  }

  std::optional<XdmfGrid> whole;
  std::vector<double> frames;     ///< Their ticks.
  std::vector<double> grid_facts; ///< Of the grid of those frames, by Fact.

  /// Of those frames. A checkpoint that does not name them has these.
  std::vector<std::string> point_arrays{"potential", "membrane_voltage"};
  std::vector<std::string> cell_arrays{"gap_current"};
  std::size_t n_listed = 0;
};
} // namespace

std::unique_ptr<FieldSeries> xdmf_series()
{
  return std::make_unique<XdmfSeries>();
}
} // namespace emi
