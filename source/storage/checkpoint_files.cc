#include "storage/checkpoint_files.h"

#include "base/file.h"
#include "base/slices.h"
#include "base/text.h"

#include <zlib.h>

#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <unistd.h>

namespace emi
{
namespace
{
constexpr int format_version = 1;
constexpr std::size_t header_size = 512;
constexpr std::string_view signature = "deal.EMI checkpoint\nformat ";

/// For an HDF5 part of @p size bytes with the CRC-32 @p checksum.
std::string header_for(const std::uint64_t size, const std::uint32_t checksum,
                       const bool is_finished, const int version = format_version)
{
  std::string header =
      concatenate(signature, version, "\nfinished ", is_finished, "\nbytes ", size, "\n");
  const uLong own = crc32_z(0, reinterpret_cast<const Bytef *>(header.data()), header.size());
  header += concatenate("crc32 ", crc32_combine(own, checksum, static_cast<z_off_t>(size)), "\n");
  header.resize(header_size, ' ');
  return header;
}

std::string read_header(const std::string &path)
{
  std::string header(header_size, ' ');
  std::ifstream(path, std::ios::binary).read(header.data(), header_size);
  return header;
}

bool says_finished(const std::string &header)
{
  return header.rfind(signature, 0) == 0 && header.find("\nfinished 1\n") < header_size;
}

/// The CRC-32 of the HDF5 part of a file of @p size bytes. Each rank reads a slice.
std::uint32_t checksum_of(MPI_Comm comm, const std::string &path, const std::uint64_t size)
{
  constexpr std::size_t most_at_once = 1 << 20;
  const mpi::Slices slices(comm, size - header_size);
  SharedChecksum checksum(size - header_size);
  const auto read_slice = [&]
  {
    std::ifstream file(path, std::ios::binary);
    file.seekg(static_cast<std::streamoff>(header_size + slices.first()));
    std::string bytes;
    for (std::size_t done = 0; done < slices.size(); done += bytes.size())
    {
      bytes.resize(std::min(most_at_once, slices.size() - done));
      if (!file.read(bytes.data(), static_cast<std::streamsize>(bytes.size())))
        throw InputError("Rank ", mpi::rank(comm), " cannot read the checkpoint '", path,
                         "'. Check its permissions, and that all ranks see the directory.");
      checksum.add({slices.first() + done, bytes});
    }
  };
  mpi::collectively(comm, read_slice);
  return checksum.total(comm);
}

bool is_whole(MPI_Comm comm, const std::string &path)
{
  std::error_code error;
  const bool is_first = mpi::rank(comm) == 0;
  const std::uint64_t own_size = is_first ? std::filesystem::file_size(path, error) : 0;
  const std::uint64_t size = mpi::max<std::uint64_t>(comm, error ? 0 : own_size);
  if (size <= header_size)
    return false;
  const std::string header = mpi::broadcast(comm, 0, is_first ? read_header(path) : "");
  std::string_view after_signature = std::string_view(header).substr(signature.size(), 6);
  const auto version =
      static_cast<int>(std::fmin(std::fmax(take_number(after_signature).value_or(0), 0), 1e6));
  if (header !=
      header_for(size - header_size, checksum_of(comm, path, size), says_finished(header), version))
    return false;
  if (version > format_version)
    throw InputError("The checkpoint '", path, "' has format ", version,
                     ", which needs a newer deal.EMI.");
  return true;
}

bool exists(const std::string &path)
{
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}
} // namespace

CheckpointFiles::CheckpointFiles(const std::string &directory)
    : directory(directory),
      newest(directory + "/" + newest_name),
      previous(directory + "/" + previous_name)
{
}

CheckpointFiles CheckpointFiles::at(const std::string &path)
{
  CheckpointFiles files(path);
  if (std::error_code ignored; !std::filesystem::is_directory(path, ignored))
    files.newest = path;
  return files;
}

std::string CheckpointFiles::fingerprint() const
{
  const std::string header = read_header(newest);
  return header.rfind(signature, 0) == 0 ? join(split(trim(header), '\n'), ", ") : "no checkpoint";
}

bool CheckpointFiles::hold_unfinished_run() const
{
  if (!exists(newest))
    return exists(previous);
  return !says_finished(read_header(newest));
}

void CheckpointFiles::store(MPI_Comm comm, SharedHdf5 &contents, const bool is_finished)
{
  std::vector<Extent> extents = contents.lay_out(header_size);
  const std::uint64_t size = mpi::max(comm, extents.back().start + extents.back().bytes.size());
  SharedChecksum checksum(size);
  for (const Extent &extent : extents)
    checksum.add(extent);
  const std::string header = header_for(size - header_size, checksum.total(comm), is_finished);
  if (mpi::rank(comm) == 0)
    extents.push_back({0, header});
  const std::string partial = unique_partial_name(comm, newest);
  write_shared_file(comm, partial, extents, true);
  mpi::on_first_rank(comm, [&] { promote(partial); });
  is_newest_damaged = false;
}

void CheckpointFiles::promote(const std::string &partial) const
{
  if (exists(newest) && !is_newest_damaged)
    rename_file(newest, previous);
  rename_file(partial, newest);

  // The new names survive a power cut only once the directory is on the disk too.
  if (const int folder = ::open(directory.c_str(), O_RDONLY | O_CLOEXEC); folder >= 0)
  {
    ::fsync(folder);
    ::close(folder);
  }
}

std::optional<std::string> CheckpointFiles::find(MPI_Comm comm, const Console &console)
{
  if (is_whole(comm, newest))
    return newest;
  is_newest_damaged = mpi::any(comm, exists(newest));
  if (is_whole(comm, previous))
  {
    if (is_newest_damaged)
      console.warn("The checkpoint '", newest,
                   "' is damaged. The run continues from the one before it.");
    return previous;
  }
  if (is_newest_damaged || mpi::any(comm, exists(previous)))
    throw InputError("The checkpoint in '", directory,
                     "' is damaged, and no whole one is left. Start again with --overwrite.");
  return std::nullopt;
}
} // namespace emi
