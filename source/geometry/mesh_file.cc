#include "base/text.h"
#include "geometry/file_geometry.h"
#include "parameters/parameter_file.h"

#include <emi/base/registry.h>

#include <set>

namespace emi
{
namespace
{
/// Whether the values of all ranks are whole numbers, and not all the same.
bool are_tags(MPI_Comm comm, const std::vector<double> &values)
{
  double lowest = Box::far;
  double highest = -Box::far;
  bool are_whole = true;
  for (const double value : values)
  {
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
    are_whole = are_whole && value == std::round(value);
  }
  lowest = mpi::min(comm, lowest);
  highest = mpi::max(comm, highest);
  return !mpi::any(comm, !are_whole) && lowest < highest;
}

/// One mesh of all cells and the bath, told apart by the tags of its elements.
class MeshFile final : public FileGeometry
{
public:
  explicit MeshFile(const Parameters &tissue)
      : FileGeometry(tissue.subsection("Mesh file")),
        arrays(parameters.attached<MeshArrays>("File")),
        file(read_source(parameters, arrays ? "the mesh" : "", "The mesh.")),
        bath_entry(parameters.text(
            "Bath tags", "",
            "The tags or physical names of the bath, with commas between them. Each "
            "connected piece of any other tag is a cell. Empty for the tags that the "
            "file marks as bath, or else for 0.")),
        array_entry(parameters.text("Tag array", "",
                                    "The name of the data that holds the tags. Empty to find it.")),
        bridged_gap(parameters.real("Bridged gap", 0.25, "", {0, 1},
                                    "Facing surfaces that do not match are joined if they are no "
                                    "further apart than this share of the larger face's size."))
  {
  }

private:
  bool can_read_in_slices() const override { return !arrays && is_sliceable_mesh(file); }

  void read(MPI_Comm readers, Outline &outline) override
  {
    if (file.empty())
      parameters.refuse("File", "must name a mesh");
    RawMesh raw = arrays ? read_mesh_arrays(*arrays, file) : read_mesh_file(file, readers);
    const std::string array = find_tag_array(raw);
    const std::set<std::int64_t> bath_tags = find_bath_tags(raw, array);
    if (!raw.lost_names.empty() && array_entry.empty())
      raw.notes.push_back(concatenate(file, " ", raw.lost_names,
                                      ". The numbers of its elementary entities serve as tags."));
    const std::vector<double> tags = std::move(raw.arrays.at(array));
    // A rank holds whole bricks. Smaller ones would leave the bath with many ragged cuts.
    constexpr double largest_brick = 1e5;
    const bool has_bricks = splits_bath() && mpi::any(readers, can_read_in_slices());
    TaggedMesh mesh(std::move(raw), file, parameters.dimension(), um_per_unit, &tags,
                    has_bricks ? largest_brick : Box::far);

    check_bath_tags(mesh, bath_tags, outline);
    const BathTest is_bath = [&](const std::int64_t tag) { return bath_tags.count(tag) != 0; };
    JoinedMesh joined = close_seams(mesh, is_bath, joins_repeated_nodes, bridged_gap);
    outline.notes.insert(outline.notes.end(), mesh.notes.begin(), mesh.notes.end());
    if (joined.has_gaps)
    {
      outline.bridged_gap = bridged_gap;
      outline.notes.push_back(file + " has surfaces that face each other across a narrow gap, and "
                                     "they are coupled. If the gap is meant to insulate, set "
                                     "'Bridged gap = 0'.");
    }
    add_cells_of(mesh, joined.neighbours, is_bath);
    add_bath_of(mesh, joined.neighbours, is_bath);
  }

  std::string find_tag_array(const RawMesh &raw) const
  {
    std::vector<std::string> names;
    std::vector<std::string> candidates;
    std::vector<std::string> unlikely;
    for (const auto &[name, values] : raw.arrays)
    {
      if (!array_entry.empty() && fold(name) == fold(array_entry))
        return name;
      names.push_back(name);
      if (are_tags(raw.comm, values))
        (raw.unlikely_arrays.count(name) == 0 ? candidates : unlikely).push_back(name);
    }
    if (candidates.empty())
      candidates = unlikely;
    if (names.empty())
      throw InputError(file,
                       ": the elements have no tags, so cells and bath cannot be told apart.");
    if (array_entry.empty() && !raw.preferred_array.empty())
      return raw.preferred_array;
    if (array_entry.empty() && (candidates.size() == 1 || names.size() == 1))
      return candidates.empty() ? names[0] : candidates[0];
    parameters.refuse("Tag array",
                      "must name one of the arrays in " + file + ": " + join(names, ", "));
  }

  std::set<std::int64_t> find_bath_tags(const RawMesh &raw, const std::string &array) const
  {
    if (bath_entry.empty())
      return raw.bath_tags.empty() ? std::set<std::int64_t>{0} : raw.bath_tags;
    std::set<std::int64_t> tags;
    for (const std::string &item : split(bath_entry, ','))
    {
      std::vector<std::string> names;
      bool is_known = false;
      for (const auto &[key, tag] : raw.named_tags)
        if (key.first == parameters.dimension())
        {
          names.push_back(key.second);
          if (fold(key.second) == fold(unquote(item)))
          {
            if (!raw.lost_names.empty())
              parameters.refuse("Bath tags", "is a name, and " + file + " " + raw.lost_names);
            if (array != raw.preferred_array)
              parameters.refuse("Bath tags",
                                concatenate("names a tag of the array '", raw.preferred_array,
                                            "', but the 'Tag array' is '", array, "'"));
            tags.insert(tag);
            is_known = true;
          }
        }
      if (const std::optional<double> number = to_number(item);
          !is_known && number && std::abs(*number) < 9e15 && *number == std::round(*number))
        tags.insert(std::llround(*number));
      else if (!is_known)
        parameters.refuse("Bath tags",
                          "has '" + item + "', which is neither a whole number nor a name in " +
                              file + (names.empty() ? "" : "." + suggest(item, names)));
    }
    return tags;
  }

  void check_bath_tags(const TaggedMesh &mesh, const std::set<std::int64_t> &bath_tags,
                       Outline &outline) const
  {
    const std::set<std::int64_t> present(mesh.tags.begin(), mesh.tags.end());
    std::size_t n_own = 0;
    bool has_bath = false;
    for (const std::int64_t tag : bath_tags)
    {
      n_own += present.count(tag);
      if (mpi::any(mesh.comm, present.count(tag) != 0))
        has_bath = true;
      else
        outline.notes.push_back(
            concatenate("No element of ", file, " has the bath tag ", tag, "."));
    }
    if (!has_bath || !mpi::any(mesh.comm, n_own < present.size()))
      parameters.refuse("Bath tags",
                        concatenate("leaves the mesh with no ",
                                    has_bath ? "cell and so no membrane" : "bath", ". The tags in ",
                                    file, " are ",
                                    format_list(mpi::ends_of_union(mesh.comm, present))));
  }

  std::shared_ptr<const MeshArrays> arrays;
  std::string file;
  std::string bath_entry;
  std::string array_entry;
  double bridged_gap;
};

const bool has_mesh_file = Registry<Geometry>::add<MeshFile>("mesh file");
} // namespace
} // namespace emi
