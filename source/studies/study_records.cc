#include "studies/study_records.h"

#include "base/file.h"
#include "base/input_file.h"
#include "base/mpi.h"

#include <zlib.h>

#include <filesystem>
#include <fstream>
#include <random>

namespace emi
{
namespace
{
constexpr const char *study_file = "/.emi-study";

/// A record that is missing or damaged has no members.
Json read_record(MPI_Comm comm, const std::string &path)
{
  const Json record = Json::parse(read_on_all_ranks(comm, path), nullptr, false);
  return record.is_object() ? record : Json::object();
}

void write_record(const std::string &path, const Json &record)
{
  replace_file(path, record.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
}
} // namespace

StudyRecord StudyRecord::create(MPI_Comm comm, const bool overwrites)
{
  std::random_device random;
  return {mpi::broadcast(comm, 0, concatenate(std::hex, random(), random())), overwrites};
}

StudyRecord StudyRecord::read(MPI_Comm comm, const std::string &directory)
{
  const Json record = read_record(comm, directory + study_file);
  return {record.value("study", ""), record.value("overwrites", false)};
}

void StudyRecord::write(MPI_Comm comm, const std::string &directory) const
{
  mpi::on_first_rank(
      comm,
      [&] {
        write_record(directory + study_file, {{"study", name}, {"overwrites", overwrites}});
      });
}

std::optional<TrialRecord> TrialRecord::read(MPI_Comm comm, const std::string &folder)
{
  const Json record = read_record(comm, folder + "/" + file_name);
  if (!record.contains("digests"))
    return std::nullopt;
  return TrialRecord{record.value("study", ""), record.value("version", ""),
                     record["digests"].get<Trial::Digests>()};
}

void TrialRecord::write(const std::string &folder) const
{
  write_record(folder + "/" + file_name,
               {{"study", study}, {"version", version}, {"digests", digests}});
}

std::string read_on_all_ranks(MPI_Comm comm, const std::string &path)
{
  std::string text;
  mpi::on_first_rank(comm,
                     [&]
                     {
                       if (std::error_code ignored; std::filesystem::exists(path, ignored))
                         text = read_file(path, "file", SIZE_MAX);
                     });
  return mpi::broadcast(comm, 0, text);
}

std::string digest_of_file(MPI_Comm comm, const std::string &path)
{
  std::string digest;
  if (std::error_code ignored;
      mpi::rank(comm) == 0 && std::filesystem::is_regular_file(path, ignored))
  {
    std::ifstream file(path, std::ios::binary);
    std::vector<char> chunk(1 << 20);
    std::uint64_t size = 0;
    uLong checksum = 0;
    while (file.read(chunk.data(), static_cast<std::streamsize>(chunk.size())) || file.gcount() > 0)
    {
      checksum = crc32_z(checksum, reinterpret_cast<const Bytef *>(chunk.data()), file.gcount());
      size += file.gcount();
    }
    digest = concatenate(size, " bytes with the CRC-32 ", checksum);
  }
  return mpi::broadcast(comm, 0, digest);
}
} // namespace emi
