#include "output/wave_files.h"

#include "base/file.h"
#include "base/shared_file.h"
#include "base/slices.h"

#include <emi/base/error.h>

#include <filesystem>
#include <fstream>
#include <iomanip>
#include <utility>

namespace emi
{
namespace
{
/// A file has one column of doubles after the other. The rows follow the numbers of the cells, so
/// that any ranks can read it.
class FileShelf final : public Shelf
{
public:
  FileShelf(const RunView &run, std::string extension, const bool of_nodes, bool &has_lost)
      : run(run), extension(std::move(extension)), has_lost(has_lost)
  {
    std::vector<mpi::Block> blocks;
    for (const CellOutline &cell : run.cells())
      blocks.push_back({{cell.number, 0, 0}, of_nodes ? cell.end_node - cell.first_node : 1});
    const std::vector<std::uint64_t> starts = mpi::starts_in_order(run.communicator(), blocks);
    for (std::size_t c = 0; c < blocks.size(); ++c)
    {
      if (stretches.empty() || stretches.back().start + stretches.back().size != starts[c])
        stretches.push_back({starts[c], 0});
      stretches.back().size += blocks[c].size;
      n_rows += blocks[c].size;
    }
    n_rows = mpi::sum(run.communicator(), n_rows);
  }

  void put(const unsigned wave, const Columns &columns) override
  {
    std::vector<Extent> extents;
    for_each_stretch(columns,
                     [&](const std::uint64_t start, const double *values, const std::size_t size) {
                       extents.push_back({start, {reinterpret_cast<const char *>(values), size}});
                     });
    std::error_code reported_on_writing;
    std::filesystem::create_directories(run.path("waves"), reported_on_writing);
    // A checkpoint will rely on it, so it goes to the disk at once.
    const std::string partial = unique_partial_name(run.communicator(), path_of(wave));
    write_shared_file(run.communicator(), partial, extents, true);
    mpi::on_first_rank(run.communicator(), [&] { rename_file(partial, path_of(wave)); });
  }

  void get(const unsigned wave, Columns &columns) const override
  {
    std::ifstream file(path_of(wave), std::ios::binary | std::ios::ate);
    if (!file ||
        static_cast<std::uint64_t>(file.tellg()) != columns.size() * n_rows * sizeof(double))
    {
      has_lost = true;
      return;
    }
    for_each_stretch(columns,
                     [&](const std::uint64_t start, double *values, const std::size_t size)
                     {
                       file.seekg(static_cast<std::streamoff>(start));
                       file.read(reinterpret_cast<char *>(values),
                                 static_cast<std::streamsize>(size));
                     });
    has_lost = has_lost || !file;
  }

private:
  /// Rows that follow each other both in the file and on this rank.
  struct Stretch
  {
    std::uint64_t start;
    std::uint64_t size;
  };

  std::string path_of(const unsigned wave) const
  {
    return run.path(WaveFiles::name_of(wave, extension));
  }

  /// Calls `visit(start, values, size)`, which count in bytes.
  template <typename AnyColumns, typename Visitor>
  void for_each_stretch(AnyColumns &columns, const Visitor &visit) const
  {
    for (std::size_t c = 0; c < columns.size(); ++c)
    {
      auto *values = columns[c].data();
      for (const auto &[start, size] : stretches)
        visit((c * n_rows + start) * sizeof(double), std::exchange(values, values + size),
              size * sizeof(double));
    }
  }

  const RunView &run;
  std::string extension;
  bool &has_lost;
  std::vector<Stretch> stretches;
  std::uint64_t n_rows = 0;
};
} // namespace

std::string WaveFiles::name_of(const unsigned wave, const std::string &extension)
{
  return concatenate("waves/wave-", std::setfill('0'), std::setw(6), wave, ".", extension);
}

std::unique_ptr<Shelf> WaveFiles::shelf(const std::string &extension, const bool of_nodes)
{
  return std::make_unique<FileShelf>(run, extension, of_nodes, has_lost);
}

void WaveFiles::warn_of_losses() const
{
  if (mpi::any(run.communicator(), has_lost))
    run.warn("The folder '" + run.path("waves") +
             "' has lost files from before the checkpoint. Their waves are empty in the summary, "
             "the table of cells and the maps.");
}
} // namespace emi
