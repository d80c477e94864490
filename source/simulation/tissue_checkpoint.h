#pragma once

#include "resolution/tissue_keys.h"
#include "stepping/state_archive.h"
#include "storage/checkpoint.h"

#include <emi/base/parameters.h>

namespace emi
{
/**
 * A Checkpoint of one tissue and model. It names the places that values belong to, and refuses to
 * load into anything else. All members are collective.
 */
class TissueCheckpoint final : public StateArchive
{
public:
  /// An empty checkpoint, to be filled.
  TissueCheckpoint(const TissueKeys &tissue, const Parameters &parameters);

  /// One to be loaded from a file. Throws InputError if it is of another mesh.
  TissueCheckpoint(const TissueKeys &tissue, const std::string &path);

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

  bool on_contacts(const std::string &name, Vector &u) override;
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
};
} // namespace emi
