#include "output/fields/map_files.h"

#include "output/drawing.h"

#include <filesystem>

namespace emi
{
void write_maps(const RunView &run, const BeatDetector &of_nodes, const BeatDetector &of_cells)
{
  VtuWriter grid = Drawing::of(run)->map_grid(of_nodes, of_cells);
  std::error_code reported_on_writing;
  std::filesystem::create_directories(run.path("maps"), reported_on_writing);
  write_in_pieces(run.communicator(), grid, run.path("maps.pvtu"), "maps/maps");
}
} // namespace emi
