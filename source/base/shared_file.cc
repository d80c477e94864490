#include "base/shared_file.h"

#include "base/file.h"
#include "base/mpi.h"

#include <emi/base/error.h>

#include <zlib.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <random>
#include <unistd.h>

namespace emi
{
namespace
{
/// A temporary name is the file's own, this mark, a random number and the usual ending.
constexpr const char *partial_mark = ".emi-";

/// Writes with MPI-IO into a file that is there. A rank that fails still takes part in every call.
void write_with_mpi(MPI_Comm comm, const std::string &path, const std::vector<Extent> &extents,
                    const bool must_sync)
{
  int code = MPI_SUCCESS;
  const auto note = [&](const int result) { code = code == MPI_SUCCESS ? result : code; };
  const auto agree = [&]
  {
    if (code == MPI_SUCCESS)
      return;
    std::array<char, MPI_MAX_ERROR_STRING> text{};
    int length = 0;
    MPI_Error_string(code, text.data(), &length);
    throw Error(Status::other,
                concatenate("Cannot write '", path, "': ", text.data(),
                            ". Make room, and check that all ranks see the directory, then "
                            "continue with --resume."));
  };

  // Open MPI would take a relative name with a colon for that of a kind of file system.
  MPI_File file = MPI_FILE_NULL;
  note(MPI_File_open(comm, std::filesystem::absolute(path).c_str(), MPI_MODE_WRONLY, MPI_INFO_NULL,
                     &file));
  mpi::collectively(comm, agree);

  constexpr std::size_t most_at_once = 1 << 30;
  for (const auto &[start, bytes] : extents)
    for (std::size_t done = 0; done < bytes.size() && code == MPI_SUCCESS; done += most_at_once)
    {
      const auto n = static_cast<int>(std::min(most_at_once, bytes.size() - done));
      MPI_Status status{};
      const auto offset = static_cast<MPI_Offset>(start) + static_cast<MPI_Offset>(done);
      note(MPI_File_write_at(file, offset, &bytes[done], n, MPI_BYTE, &status));
      // On a full disk Open MPI reports success, and only the count is short.
      int n_written = 0;
      MPI_Get_count(&status, MPI_BYTE, &n_written);
      note(n_written == n ? MPI_SUCCESS : MPI_ERR_IO);
    }
  if (must_sync)
    note(MPI_File_sync(file));
  note(MPI_File_close(&file));
  mpi::collectively(comm, agree);
}
} // namespace

void write_shared_file(MPI_Comm comm, const std::string &path, const std::vector<Extent> &extents,
                       const bool must_sync)
{
  std::uint64_t size = 0;
  for (const Extent &extent : extents)
    size = std::max(size, extent.start + extent.bytes.size());
  size = mpi::max(comm, size);
  const bool is_alone = mpi::size(comm) == 1;
  const auto create = [&]
  {
    OutputFile file(path);
    file.reserve(size);
    for (std::size_t k = 0; is_alone && k < extents.size(); ++k)
    {
      file.move_to(extents[k].start);
      file.write(extents[k].bytes);
    }
    if (is_alone && must_sync)
      file.sync();
    file.close();
  };
  try
  {
    mpi::on_first_rank(comm, create);
    if (!is_alone)
      write_with_mpi(comm, path, extents, must_sync);
  }
  catch (const Error &)
  {
    if (mpi::rank(comm) == 0)
      ::unlink(path.c_str());
    throw;
  }
}

std::uint64_t append_to_shared_file(MPI_Comm comm, const std::string &path,
                                    const std::uint64_t size, const std::string_view bytes)
{
  if (mpi::size(comm) > 1)
    write_with_mpi(comm, path, {{size + mpi::offset(comm, bytes.size()), bytes}}, false);
  else
  {
    OutputFile file(path, true);
    file.write(bytes);
    file.close();
  }
  return size + mpi::sum<std::uint64_t>(comm, bytes.size());
}

std::string unique_partial_name(MPI_Comm comm, const std::string &path)
{
  std::random_device random;
  return path + partial_mark + mpi::broadcast(comm, 0, concatenate(std::hex, random(), random())) +
         partial_suffix;
}

void remove_unique_partials(const std::string &folder)
{
  std::error_code ignored;
  std::vector<std::filesystem::path> left;
  for (const std::filesystem::path &file : std::filesystem::directory_iterator(folder, ignored))
    if (file.extension() == partial_suffix &&
        file.stem().extension().string().rfind(partial_mark, 0) == 0)
      left.push_back(file);
  for (const std::filesystem::path &file : left)
    std::filesystem::remove(file, ignored);
}

void replace_shared_file(MPI_Comm comm, const std::string &path, const std::vector<Extent> &extents)
{
  const std::string partial = unique_partial_name(comm, path);
  write_shared_file(comm, partial, extents, false);
  mpi::on_first_rank(comm, [&] { rename_file(partial, path); });
}

// A CRC is linear: that of the whole is the sum, without carries, of the pieces' ones, each moved
// past the bytes that follow it.
void SharedChecksum::add(const Extent &piece)
{
  const uLong own =
      crc32_z(0, reinterpret_cast<const Bytef *>(piece.bytes.data()), piece.bytes.size());
  sum ^= crc32_combine(own, 0, static_cast<z_off_t>(end - piece.start - piece.bytes.size()));
}

std::uint32_t SharedChecksum::total(MPI_Comm comm) const
{
  std::uint64_t all = sum;
  mpi::reduce(comm, MPI_BXOR, &all, 1);
  return static_cast<std::uint32_t>(all);
}
} // namespace emi
