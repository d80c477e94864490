#include "base/mpi.h"
#include "measures/conduction.h"
#include "output/fields/map_files.h"
#include "output/report/wave_picture.h"
#include "output/tables/cell_table.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
/// The beats of every membrane node and every cell: `maps.pvtu`, `cells.csv`, and the velocity.
class ActivationMaps final : public Output
{
public:
  explicit ActivationMaps(const Parameters &parameters)
      : block_delay(parameters.real(
            "Block delay", 5, "ms", Range::positive(),
            "A cell counts as blocked if it has not followed a neighbour after this long."))
  {
  }

  void start(const RunView &run) override
  {
    comm = run.communicator();
    picture.emplace(run);
    of_nodes = BeatDetector(run.voltage().size());
    of_cells = BeatDetector(run.cells().size());
  }

  void record(const RunView &run) override
  {
    of_nodes.add(run.step(), run.voltage().data());
    const std::vector<double> cell_voltages = run.cell_voltages();
    of_cells.add(run.step(), cell_voltages.data());
    picture->record(run, cell_voltages);
  }

  void serialize(const RunView &, Archive &archive) override
  {
    std::vector<double> n_beats{static_cast<double>(common_beat_count())};
    archive.global("maps/beats", n_beats);
    pad(static_cast<std::size_t>(n_beats[0]));
    of_nodes.serialize([&](const std::string &name, std::vector<double> &values)
                       { archive.at_membrane_nodes("maps/" + name, values); });
    of_cells.serialize([&](const std::string &name, std::vector<double> &values)
                       { archive.at_cells("maps/" + name, values); });
    picture->serialize(archive);
  }

  void finish(const RunView &run, Summary &summary) override
  {
    pad(std::max<std::size_t>(common_beat_count(), 1));
    for (std::size_t k = 0; k < of_nodes.beats().size(); ++k)
      fit_velocity(run, of_nodes.beats()[k].activation, k, summary);
    write_cell_table(run, of_cells, block_delay, summary);
    write_maps(run, of_nodes, of_cells);
    dynamic_cast<RunSummary &>(summary).picture =
        picture->finish(run, of_nodes.beats()[0].activation, of_cells.beats());
  }

private:
  std::size_t common_beat_count() const
  {
    return mpi::max<std::uint64_t>(comm,
                                   std::max(of_nodes.beats().size(), of_cells.beats().size()));
  }

  void pad(const std::size_t n_beats)
  {
    of_nodes.pad(n_beats);
    of_cells.pad(n_beats);
  }

  double block_delay;
  MPI_Comm comm = MPI_COMM_NULL;
  std::optional<WavePicture> picture;
  BeatDetector of_nodes;
  BeatDetector of_cells;
};

const bool registered = Registry<Output>::add<ActivationMaps>("maps");
} // namespace
} // namespace emi
