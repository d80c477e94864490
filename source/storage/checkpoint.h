#pragma once

#include "base/hdf5.h"
#include "base/place_key.h"
#include "base/shared_hdf5.h"
#include "base/slices.h"

#include <optional>

namespace emi
{
/**
 * The contents of a checkpoint: an HDF5 file, of which each rank writes or reads a slice.
 *
 * Distributed arrays belong to groups of places, such as the membrane nodes. A place is known by
 * its cell and its position, so a value finds it again on any ranks. The same calls save and load.
 * All members are collective.
 */
class Checkpoint
{
public:
  using Key = PlaceKey;

  /// An empty checkpoint, to be filled.
  explicit Checkpoint(MPI_Comm comm);

  /// One to be loaded from a file.
  Checkpoint(MPI_Comm comm, const std::string &path);

  bool is_loading() const { return source.has_value(); }

  /// Names this rank's places in a group. Returns false if one is not in a checkpoint that is
  /// loaded.
  bool add_places(const std::string &group, const std::vector<Key> &keys);

  /// One value for each of those places. Returns false if the checkpoint lacks them.
  bool distributed(const std::string &group, const std::string &name, std::vector<double> &values);

  /// Saves where the places of a group lie, if their keys do not say that.
  void add_positions(const std::string &group, const std::vector<Key> &places);

  /// @name Only while loading
  /// @{

  /// In place of add_places(): each of @p places takes the values of the nearest one of its cell.
  /// Returns how far away those are, in µm; Box::far if there is none.
  std::vector<double> add_nearest_places(const std::string &group, const std::vector<Key> &places);

  /// Like distributed(), as often as needed. A place without a partner keeps its value.
  bool load(const std::string &group, const std::string &name, std::vector<double> &values) const;

  bool has(const std::string &dataset) const { return source->has(dataset); }
  std::uint64_t n_places(const std::string &group) const;

  /// The names of a group's arrays.
  std::vector<std::string> arrays_of(const std::string &group) const;

  /// @}

  /// Any number of values. Those of rank 0 are saved, and all ranks load them.
  bool global(const std::string &name, std::vector<double> &values);

  /// Saves rank 0's text.
  void write_text(const std::string &name, const std::string &text);

  /// What has been saved.
  SharedHdf5 &file() { return target; }

private:
  struct Places
  {
    std::size_t n_own = 0;

    // While loading.
    std::size_t n_rows = 0;
    std::optional<mpi::SliceAccess> rows;
    std::vector<bool> is_missing;
  };

  /// Lets a group's places take their values from these @p rows.
  void connect(const std::string &group, std::vector<std::uint64_t> rows);

  /// This rank's slice of a dataset with @p n_rows of @p width numbers.
  std::vector<double> read_slice(const std::string &dataset, std::size_t n_rows,
                                 std::size_t width) const;

  /// Outputs know nothing of each other, so a name may recur. Its later uses get a number.
  std::string distinct(const std::string &dataset);

  MPI_Comm comm;
  SharedHdf5 target;
  std::optional<Hdf5File> source;
  std::map<std::string, Places> groups;
  std::map<std::string, unsigned> n_uses;
};
} // namespace emi
