#include "base/text.h"
#include "geometry/file_geometry.h"
#include "parameters/parameter_meanings.h"

#include <emi/base/registry.h>

#include <cstring>
#include <filesystem>
#include <fnmatch.h>

namespace emi
{
namespace
{
/// The files that a path with `*` or `?` in its last part stands for, with numbers in order.
std::vector<std::string> expand(const std::filesystem::path &pattern)
{
  if (pattern.filename().string().find_first_of("*?") == std::string::npos)
    return {pattern};
  std::vector<std::string> files;
  std::error_code ignored;
  for (const auto &entry : std::filesystem::directory_iterator(pattern.parent_path(), ignored))
    if (fnmatch(pattern.filename().c_str(), entry.path().filename().c_str(), FNM_PERIOD) == 0)
      files.push_back(entry.path());
  std::sort(files.begin(), files.end(),
            [](const std::string &a, const std::string &b)
            { return strverscmp(a.c_str(), b.c_str()) < 0; });
  return files;
}

/// A mesh file for each cell and one for the bath, which need not match.
class MeshFiles final : public FileGeometry
{
public:
  explicit MeshFiles(const Parameters &tissue)
      : FileGeometry(tissue.subsection("Mesh files")),
        cell_patterns(parameters.paths(
            "Cell files",
            "The cells' meshes, with commas between them; * and ? stand for any characters. "
            "The n-th file gets the tag n, and each connected piece of it is a cell.")),
        bath_file(parameters.path("Bath file", "The mesh of the bath, with holes for the cells.")),
        bridged_gap(parameters.real("Bridged gap", 0.25, "", {1e-6, 1},
                                    "Facing surfaces are joined if they are no further apart than "
                                    "this share of the larger face's size."))
  {
    ParameterMeanings::set(parameters, "Cell files", "");
  }

private:
  std::pair<TaggedMesh, TaggedMesh::Neighbours> load(const std::string &file, const bool is_bath,
                                                     Outline &outline) const
  {
    TaggedMesh mesh(read_mesh_file(file), file, parameters.dimension(), um_per_unit, nullptr);
    JoinedMesh joined = close_seams(
        mesh, [&](std::int64_t) { return is_bath; }, joins_repeated_nodes, 0);
    // A thousand files of cells would have the same remark.
    for (const std::string &note : mesh.notes)
      if (is_bath || outline.notes.size() < 3)
        outline.notes.push_back(note);
    return {std::move(mesh), std::move(joined.neighbours)};
  }

  bool can_read_in_slices() const override { return false; }

  void read(MPI_Comm, Outline &outline) override
  {
    if (cell_patterns.empty())
      parameters.refuse("Cell files", "must name at least one mesh");
    if (bath_file.empty())
      parameters.refuse("Bath file", "must name a mesh");
    outline.bridged_gap = bridged_gap;

    std::error_code ignored;
    std::set<std::filesystem::path> seen{std::filesystem::weakly_canonical(bath_file, ignored)};
    for (const std::string &pattern : cell_patterns)
    {
      const std::vector<std::string> files = expand(pattern);
      if (files.empty())
        parameters.refuse("Cell files", "has '" + pattern + "', which matches no file");
      for (const std::string &file : files)
      {
        const auto tag = static_cast<std::int64_t>(seen.size());
        if (!seen.insert(std::filesystem::weakly_canonical(file, ignored)).second)
          parameters.refuse("Cell files",
                            "names '" + file + "', which is already the bath or another cell");
        auto [mesh, neighbours] = load(file, false, outline);
        mesh.tags.assign(mesh.n_elements(), tag);
        add_cells_of(mesh, neighbours, [](std::int64_t) { return false; });
      }
    }
    const auto [mesh, neighbours] = load(bath_file, true, outline);
    add_bath_of(mesh, neighbours, [](std::int64_t) { return true; });
  }

  std::vector<std::string> cell_patterns;
  std::string bath_file;
  double bridged_gap;
};

const bool has_mesh_files = Registry<Geometry>::add<MeshFiles>("mesh files");
} // namespace
} // namespace emi
