#include "measures/made_up_run.h"

#include "base/text.h"

namespace emi::test
{
namespace
{
class MemoryShelf final : public Shelf
{
public:
  void put(const unsigned wave, const Columns &columns) override { kept[wave] = columns; }
  void get(const unsigned wave, Columns &columns) const override { columns = kept.at(wave); }

private:
  std::map<unsigned, Columns> kept;
};

struct FlatSummary final : Summary
{
  void set(const std::vector<std::string> &path, const std::optional<double> value) override
  {
    numbers[join(path, ".")] = value.value_or(NAN);
  }

  std::map<std::string, double> numbers;
};

/// It passes −20 mV at each of the @p times on a straight ramp, so that interpolation is exact.
double voltage_at(const double time, const std::vector<double> &times, const double duration)
{
  double v = -85;
  for (const double start : times)
    v = std::max(v,
                 std::min({-20 + 50 * (time - start), 15., -75 + 20 * (start + duration - time)}));
  return v;
}
} // namespace

MadeUpRun::MadeUpRun(const std::array<int, 3> &counts, const unsigned seed)
{
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> jitter(-0.12, 0.12);
  const std::array strides{1, counts[0], counts[0] * counts[1]};
  for (int number = 0; number < strides[2] * counts[2]; ++number)
  {
    Point centre;
    std::vector<Junction> own;
    for (unsigned d = 0; d < 3; ++d)
    {
      const int index = number / strides[d] % counts[d];
      centre[d] = (index + 0.5 + jitter(random)) * cell_size[d];
      if (index + 1 < counts[d])
        own.push_back({{number, number + strides[d]}, 1});
    }
    // Short runs of cells, so that a wave crosses between the ranks all the time.
    if (number / 7 % mpi::size(MPI_COMM_WORLD) != mpi::rank(MPI_COMM_WORLD))
      continue;
    const auto node = static_cast<unsigned>(nodes.size());
    outlines.push_back(
        {number, 1, centre, {centre - 0.5 * cell_size, centre + 0.5 * cell_size}, node, node + 1});
    nodes.push_back({centre, 1, number});
    pairs.insert(pairs.end(), own.begin(), own.end());
  }
  areas.assign(nodes.size(), 1.);
  v = areas;
}

MadeUpRun::Findings MadeUpRun::measure(const Times &times, const double duration, const double end)
{
  std::vector<std::vector<double>> of_cells;
  for (const Place &node : nodes)
    of_cells.push_back(times(node.position));
  now = {};
  now.length = now.tick = 0.5;
  WaveRecorder recorder(*this, 5, std::make_unique<MemoryShelf>(), std::make_unique<MemoryShelf>());
  for (; now.time() <= end; ++now.number)
  {
    for (std::size_t i = 0; i < v.size(); ++i)
      v[i] = voltage_at(now.time(), of_cells[i], duration);
    recorder.record(v);
  }
  --now.number;
  recorder.finish();

  FlatSummary summary;
  Findings findings;
  WaveEvaluation evaluation(*this, recorder, summary);
  for (unsigned wave = 1; wave <= evaluation.n_waves(); ++wave)
    findings.waves.push_back(
        evaluation.evaluate(wave, recorder.cell_beats(wave)[BeatBook::activation]));
  evaluation.summarize_rhythm();
  findings.summary = summary.numbers;
  findings.cores = recorder.cores.take_sightings(true);
  return findings;
}
} // namespace emi::test
