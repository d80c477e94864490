#pragma once

#include "resolution/tissue_keys.h"
#include "stepping/state_archive.h"
#include "storage/checkpoint.h"

#include <emi/base/parameters.h>

namespace emi
{
struct SavedParameter
{
  std::string name;
  std::string meaning;
};

/// The entries that describe the tissue and the model of a checkpoint, by their folded names.
using SavedParameters = std::map<std::string, SavedParameter>;
SavedParameters saved_parameters(const std::string &path);

/// Whether a checkpoint that is being loaded has the meshes of @p tissue. Collective.
bool has_same_mesh(const TissueKeys &tissue, Checkpoint &contents);

/// StateArchive::on_contacts(), for the unknowns with these @p indices. Collective.
bool exchange_on_contacts(Checkpoint &contents, const std::vector<GlobalIndex> &indices,
                          const std::string &name, Vector &u);

/// The membrane nodes and the cells, as any resolution knows them.
std::vector<PlaceKey> places_of_nodes(const TissueAnatomy &tissue);
std::vector<PlaceKey> places_of_cells(const TissueAnatomy &tissue);

/**
 * A Checkpoint of one tissue and model. It names the places that values belong to, and refuses to
 * load into anything else. All members are collective.
 */
class TissueCheckpoint final : public StateArchive
{
public:
  /// An empty checkpoint, to be filled.
  TissueCheckpoint(const TissueKeys &tissue, const Parameters &parameters);

  /**
   * One to be loaded from a file. Throws InputError if it is of another mesh.
   *
   * @param is_of_this_tissue Whether that is known. Other junctions may still have given a reduced
   *   one other ports, and on_contacts() then finds nothing.
   */
  TissueCheckpoint(const TissueKeys &tissue, const std::string &path,
                   bool is_of_this_tissue = false);

  /// Throws InputError, which names the entry, if the parameters differ. For rank 0 alone.
  static void compare_parameters(const std::string &path, const Parameters &parameters);

  bool is_loading() const override { return contents.is_loading(); }

  bool global(const std::string &name, std::vector<double> &values) override
  {
    return contents.global(name, values);
  }

  bool at_membrane_nodes(const std::string &name, std::vector<double> &values) override
  {
    return contents.distributed("membrane", name, values);
  }

  bool at_cells(const std::string &name, std::vector<double> &values) override
  {
    return contents.distributed("cells", name, values);
  }

  bool at_junction_faces(const std::string &name, std::vector<double> &values) override
  {
    return contents.distributed("junctions", name, values);
  }

  bool on_contacts(const std::string &name, Vector &u) override
  {
    return has_contacts && exchange_on_contacts(contents, contact_indices, name, u);
  }

  void require(bool is_found) const override;

  /// What has been saved.
  void write_text(const std::string &name, const std::string &text)
  {
    contents.write_text(name, text);
  }

  SharedHdf5 &file() { return contents.file(); }

private:
  void add_places(const TissueKeys &tissue);

  Checkpoint contents;
  std::vector<GlobalIndex> contact_indices;
  bool has_contacts = true;
};
} // namespace emi
