#include "output/fields/detail_box.h"
#include "output/fields/map_files.h"
#include "output/report/wave_picture.h"
#include "output/tables/cell_table.h"
#include "output/tables/time_series.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
/// All that is written of the waves: `maps.pvtu`, `cells.csv`, `cores.csv`, and their measures.
class Waves final : public Output
{
public:
  explicit Waves(const Parameters &parameters)
      : block_delay(parameters.real(
            "Block delay", 5, "ms", Range::positive(),
            "A cell counts as blocked if it has not followed a neighbour after this long.")),
        detail(parameters)
  {
  }

  void start(const RunView &run) override
  {
    picture.emplace(run);
    files.emplace(run);
    std::unique_ptr<Shelf> for_beats = files->shelf("cells", false);
    recorder.emplace(run, block_delay, std::move(for_beats), files->shelf("facts", false));
    recorder->attend(of_nodes.emplace(recorder->book_for_nodes(run, files->shelf("nodes", true))));
    detail.start(run, *recorder);
    cores.emplace(run.path("cores.csv"), std::vector<std::string>{"core", "x_um", "y_um", "z_um"},
                  mpi::rank(run.communicator()) == 0);
  }

  void record_tick(const RunView &run) override
  {
    follow_voltages(run);
    recorder->record_tick(cell_voltages);
  }

  void record(const RunView &run) override
  {
    follow_voltages(run);
    detail.write_fields();
    picture->record(run, cell_voltages, recorder->record(cell_voltages));
    write_cores(false);
  }

  void serialize(const RunView &run, Archive &archive) override
  {
    recorder->catch_up();
    detail.serialize(archive);
    recorder->serialize(archive, serialize_node_beats(archive, *of_nodes));
    picture->serialize(archive);
    if (const std::string warning = cores->serialize(archive); !warning.empty())
      run.warn(warning);
  }

  std::function<double()> follow(const RunView &, const std::string &name) override
  {
    return follow_waves(*recorder, name);
  }

  void finish(const RunView &run, Summary &summary) override
  {
    recorder->finish();
    if (const std::string finding = recorder->capacitive.finding(run.communicator());
        !finding.empty())
      run.warn(finding);
    write_cores(true);
    cores->flush();

    WaveEvaluation evaluation(run, *recorder, summary);
    CellTable table(run, evaluation.is_excitable);
    for (unsigned wave = 1; wave <= evaluation.n_waves(); ++wave)
    {
      const std::vector<double> at_nodes = std::move(of_nodes->read(wave)[BeatBook::activation]);
      const WaveResults results = evaluation.evaluate(wave, at_nodes);
      table.add(results);
      picture->add_wave(run, results, at_nodes);
    }
    table.close();
    evaluation.summarize_rhythm();
    write_maps(
        run, evaluation.n_waves(), [&](const unsigned wave) { return of_nodes->read(wave); },
        [&](const unsigned wave) { return recorder->cell_beats(wave); });
    detail.finish(evaluation.n_waves(), summary);
    files->warn_of_losses();
    summary.add_to_report("picture", picture->finish(run, evaluation.is_excitable).dump());
  }

private:
  void follow_voltages(const RunView &run)
  {
    of_nodes->add(run.step(), run.voltage().data(), run.stepped().nodes);
    detail.follow_voltages();
    run.update_cell_voltages(cell_voltages);
  }

  void write_cores(const bool is_at_end)
  {
    for (const auto &[time, core, place] : recorder->cores.take_sightings(is_at_end))
      cores->add_row(time, {static_cast<double>(core), place[0], place[1], place[2]});
  }

  double block_delay;
  DetailBox detail;
  std::optional<WavePicture> picture;
  std::optional<WaveFiles> files;
  std::optional<WaveRecorder> recorder;
  std::optional<BeatBook> of_nodes;
  std::optional<TimeSeries> cores;
  std::vector<double> cell_voltages;
};

const bool has_waves = Registry<Output>::add<Waves>("maps");
} // namespace
} // namespace emi
