#include "simulation/tissue_checkpoint.h"

#include "algebra/sparse_tools.h"
#include "base/assertions.h"
#include "base/text.h"
#include "parameters/parameter_meanings.h"

#include <emi/base/version.h>

namespace emi
{
namespace
{

[[noreturn]] void refuse_change(const std::string &what)
{
  throw InputError(
      "Cannot resume: ", what,
      ". A resumed run may change the end time, the tolerance, the stimuli, the solver and "
      "the output. Undo the change, or start again with --overwrite. To go on with other "
      "parameters, name this directory in 'Time/Start from' of a new run.");
}

[[noreturn]] void refuse_mesh()
{
  refuse_change("the mesh of the 'Tissue' is not the one in the checkpoint, or a reduced one is "
                "cut into other patches or ports");
}

/// Whether an entry describes the tissue or the model.
bool is_fixed(const std::string &name)
{
  if (name == "Ions/Tolerance")
    return false;
  for (const char *start : {"Dimension", "Random seed", "Tissue/", "Membrane/", "Ions/",
                            "Gap junctions/", "Time/Step", "Time/Scheme"})
    if (name.rfind(start, 0) == 0)
      return true;
  return false;
}

std::vector<double> mesh_digest(const TissueKeys &tissue)
{
  std::vector<double> sums = tissue.digest();
  mpi::reduce(tissue.communicator(), MPI_SUM, sums.data(), sums.size());
  return sums;
}

bool are_equal(const std::vector<PlaceKey> &a, const std::vector<PlaceKey> &b)
{
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](const PlaceKey &x, const PlaceKey &y)
                    { return x.cell == y.cell && x.position == y.position; });
}
} // namespace

SavedParameters saved_parameters(const std::string &path)
{
  SavedParameters saved;
  for (const std::string &line : split(Hdf5File(path).read_text("fixed_parameters"), '\n'))
    if (const std::size_t tab = std::min(line.rfind('\t'), line.size()); !line.empty())
      saved[fold(line.substr(0, tab))] = {line.substr(0, tab), trim(line.substr(tab))};
  return saved;
}

bool has_same_mesh(const TissueKeys &tissue, Checkpoint &contents)
{
  const std::vector<double> digest = mesh_digest(tissue);
  std::vector<double> saved;
  contents.global("mesh_digest", saved);
  return std::equal(digest.begin(), digest.end(), saved.begin(), saved.end(),
                    [](const double own, const double other)
                    { return std::abs(other - own) <= 1e-10 * std::abs(own); });
}

std::vector<PlaceKey> places_of_nodes(const TissueAnatomy &tissue)
{
  std::vector<PlaceKey> places;
  places.reserve(tissue.nodes().size());
  for (const Place &node : tissue.nodes())
    places.push_back({node.cell, node.position});
  return places;
}

std::vector<PlaceKey> places_of_cells(const TissueAnatomy &tissue)
{
  std::vector<PlaceKey> places;
  for (const CellOutline &cell : tissue.cells())
    places.push_back({cell.number, cell.centre});
  return places;
}

TissueCheckpoint::TissueCheckpoint(const TissueKeys &tissue, const Parameters &parameters)
    : contents(tissue.communicator())
{
  std::string fixed;
  for (const ParameterMeanings::Value &value : ParameterMeanings::of(parameters))
    if (is_fixed(value.name))
      fixed += value.name + "\t" + value.meaning + "\n";
  contents.write_text("written_by", "deal.EMI " EMI_VERSION);
  contents.write_text("parameters", parameters.print());
  contents.write_text("fixed_parameters", fixed);
  std::vector<double> digest = mesh_digest(tissue);
  global("mesh_digest", digest);
  add_places(tissue);
}

TissueCheckpoint::TissueCheckpoint(const TissueKeys &tissue, const std::string &path,
                                   const bool is_of_this_tissue)
    : contents(tissue.communicator(), path), has_contacts(has_same_mesh(tissue, contents))
{
  if (!has_contacts && !is_of_this_tissue)
    refuse_mesh();
  add_places(tissue);
}

void TissueCheckpoint::compare_parameters(const std::string &path, const Parameters &parameters)
{
  SavedParameters saved = saved_parameters(path);
  for (const ParameterMeanings::Value &value : ParameterMeanings::of(parameters))
  {
    const auto old = saved.extract(fold(value.name));
    // An entry that is newer than the checkpoint does no harm at its default.
    if (old.empty() ? is_fixed(value.name) && !value.is_default
                    : old.mapped().meaning != value.meaning)
      refuse_change(concatenate("'", value.name, "' is ", value.meaning, ", but was ",
                                old.empty() ? "not set" : old.mapped().meaning));
  }
  saved.erase(fold("Random seed"));
  if (!saved.empty())
    refuse_change("'" + saved.begin()->second.name + "' was set, and is no longer");
}

void TissueCheckpoint::add_places(const TissueKeys &tissue)
{
  TissueKeys::Keys keys = tissue.keys();
  AssertDimension(keys.contact_indices.size(), keys.contacts.size());
  AssertDimension(keys.nodes.size(), tissue.nodes().size());
  AssertDimension(keys.cells.size(), tissue.cells().size());
  contact_indices = std::move(keys.contact_indices);
  if (!contents.add_places("membrane", keys.nodes) || !contents.add_places("cells", keys.cells) ||
      (has_contacts && !contents.add_places("contacts", keys.contacts)) ||
      (tissue.material().has_gated_junctions && (!is_loading() || contents.has("junctions/keys")) &&
       !contents.add_places("junctions", keys.junction_faces)))
    refuse_mesh();
  const auto add_positions =
      [&](const char *group, const std::vector<PlaceKey> &own, const std::vector<PlaceKey> &places)
  {
    if (mpi::any(tissue.communicator(), !are_equal(own, places)))
      contents.add_positions(group, places);
  };
  if (is_loading())
    return;
  add_positions("membrane", keys.nodes, places_of_nodes(tissue));
  add_positions("cells", keys.cells, places_of_cells(tissue));
  add_positions("junctions", keys.junction_faces, keys.junction_places);
}

void TissueCheckpoint::require(const bool is_found) const
{
  if (!is_found)
    refuse_change("the checkpoint lacks a part of the state of the 'Membrane', the 'Ions' or the "
                  "'Gap junctions'");
}

bool exchange_on_contacts(Checkpoint &contents, const std::vector<GlobalIndex> &indices,
                          const std::string &name, Vector &u)
{
  // A junction that is closed and has no capacitance puts no unknown on the interface.
  std::vector<unsigned> positions = u.layout().positions(indices);
  std::replace(positions.begin(), positions.end(), no_index, u.size());
  std::vector<double> values(positions.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] = u[positions[k]];
  if (const bool is_found = contents.distributed("contacts", name, values);
      !is_found || !contents.is_loading())
    return is_found;

  u = Box::far;
  for (std::size_t k = 0; k < values.size(); ++k)
    if (positions[k] < u.size())
      u[positions[k]] = values[k];
  u.layout().min_copies(u.data());
  std::replace(u.data(), u.data() + u.size(), Box::far, 0.);
  return true;
}
} // namespace emi
