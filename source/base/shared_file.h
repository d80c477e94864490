#pragma once

#include <mpi.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace emi
{
/// Some bytes of a file, and where they stand in it.
struct Extent
{
  std::uint64_t start;
  std::string_view bytes;
};

/**
 * Writes a new file, to which each rank gives its @p extents. With @p must_sync, it returns once
 * they are on the disk. If any rank fails, the file is removed, and all throw an Error that names
 * the cause. Collective.
 */
void write_shared_file(MPI_Comm comm, const std::string &path, const std::vector<Extent> &extents,
                       bool must_sync);

/**
 * A temporary name for @p path that no other write has had. The clients of a network file system
 * remember which file a name stood for, and would write to the last one. Collective.
 */
std::string unique_partial_name(MPI_Comm comm, const std::string &path);

/// Removes the files with such names that a killed run has left in a folder.
void remove_unique_partials(const std::string &folder);

/// Adds the @p bytes of each rank in turn to a file of that @p size, and returns its new one.
std::uint64_t append_to_shared_file(MPI_Comm comm, const std::string &path, std::uint64_t size,
                                    std::string_view bytes);

/// Writes under a temporary name and then renames, so that the file is never seen in part.
void replace_shared_file(MPI_Comm comm, const std::string &path,
                         const std::vector<Extent> &extents);

/// The CRC-32 of bytes that the ranks have in pieces. The pieces must leave no gap.
class SharedChecksum
{
public:
  /// For the bytes of a file up to @p end.
  explicit SharedChecksum(const std::uint64_t end) : end(end) {}

  void add(const Extent &piece);

  /// Collective.
  std::uint32_t total(MPI_Comm comm) const;

private:
  std::uint64_t end;
  std::uint64_t sum = 0;
};
} // namespace emi
