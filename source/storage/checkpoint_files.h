#pragma once

#include "base/console.h"
#include "base/shared_hdf5.h"

#include <optional>
#include <string>

namespace emi
{
/**
 * The two checkpoint files of a directory. Each is HDF5 after a user block of text,
 * which has the format's version and a checksum of everything else.
 */
class CheckpointFiles
{
public:
  static constexpr const char *newest_name = "checkpoint.h5";
  static constexpr const char *previous_name = "checkpoint-previous.h5";

  explicit CheckpointFiles(const std::string &directory);

  /// For reading alone: those of a directory, or one file of any name.
  static CheckpointFiles at(const std::string &path);

  /// A text that changes with the contents of the newest.
  std::string fingerprint() const;

  /// Whether there is a checkpoint that does not say that its run reached the end.
  bool hold_unfinished_run() const;

  /// Makes @p contents the newest checkpoint. The one before stays whole whenever this is cut
  /// short. Collective.
  void store(MPI_Comm comm, SharedHdf5 &contents, bool is_finished);

  /// The newest file that is whole, or nothing if there is none. Throws if all are damaged.
  /// Collective.
  std::optional<std::string> find(MPI_Comm comm, const Console &console);

private:
  void promote(const std::string &partial) const;

  std::string directory;
  std::string newest;
  std::string previous;
  bool is_newest_damaged = false;
};
} // namespace emi
