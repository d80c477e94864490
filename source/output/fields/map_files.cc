#include "output/fields/map_files.h"

#include "output/drawing.h"

#include <filesystem>

namespace emi
{
namespace
{
constexpr std::array measures{"activation_ms", "apd90_ms", "peak_upstroke_v_per_s"};

VtuWriter::Deferred arrays_of(const BeatReader &read, const unsigned n_waves)
{
  VtuWriter::Deferred arrays;
  for (unsigned wave = 1; wave <= n_waves; ++wave)
    for (const char *name : measures)
      arrays.names.push_back(name + (wave == 1 ? "" : "_beat_" + std::to_string(wave)));
  // They are asked for in their order.
  arrays.make = [&read, columns = Columns()](const std::size_t k) mutable
  {
    if (k % measures.size() == 0)
      columns = read(k / measures.size() + 1);
    const std::vector<double> &values = columns[k % measures.size()];
    return std::vector<float>(values.begin(), values.end());
  };
  return arrays;
}
} // namespace

void write_maps(const RunView &run, const unsigned n_waves, const BeatReader &of_nodes,
                const BeatReader &of_cells)
{
  const VtuWriter grid =
      Drawing::of(run)->map_grid(arrays_of(of_nodes, n_waves), arrays_of(of_cells, n_waves));
  std::error_code reported_on_writing;
  std::filesystem::create_directories(run.path("maps"), reported_on_writing);
  write_in_pieces(run.communicator(), grid, run.path("maps.pvtu"), "maps/maps");
}
} // namespace emi
