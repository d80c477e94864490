#include "output/report/wave_picture.h"

#include "base/base64.h"
#include "base/indices.h"
#include "base/mpi.h"
#include "base/text.h"

#include <utility>

namespace emi
{
namespace
{
// Together with the image, these keep the report under 5 MB.
constexpr std::int64_t most_segments = 10000;
constexpr std::size_t most_frames = 160;
constexpr std::size_t most_beats = 12;

constexpr unsigned frames_at_once = 16;

// A frame's byte is 0 for no value, and else covers this range.
constexpr double lowest_mv = -100;
constexpr double mv_per_level = 0.625;

/// Its shortest text then has six digits at most.
double rounded(const float value)
{
  return to_number(format_number(value, 6)).value_or(NAN);
}
} // namespace

WavePicture::WavePicture(const RunView &run)
    : comm(run.communicator()),
      keeps_frames(mpi::rank(comm) == 0),
      // Steps that adapt crowd where the wave moves, and so do the frames. Their number is not
      // known.
      stride(run.step().adapts ? 1 : std::max<std::uint64_t>((run.step().last + 119) / 120, 1))
{
  std::int64_t n_cells = 1;
  for (const CellOutline &cell : run.cells())
    n_cells = std::max(n_cells, cell.number + 1);
  n_cells = mpi::max(run.communicator(), n_cells);
  if (n_cells > most_segments)
  {
    tiles = tiles_over(run, most_segments);
    n_segments = tiles->n_voxels();
    for (const CellOutline &cell : run.cells())
      first_segments.push_back(tiles->voxel_at(cell.centre));
    return;
  }
  segments_per_cell =
      std::min<std::int64_t>(most_segments / n_cells, Drawing::of(run)->most_segments());
  n_segments = n_cells * segments_per_cell;
  for (const CellOutline &cell : run.cells())
    first_segments.push_back(cell.number * segments_per_cell);
}

unsigned WavePicture::segment_at(const std::size_t c, const double along) const
{
  return first_segments[c] +
         std::min(static_cast<unsigned>(along * segments_per_cell + 1e-6), segments_per_cell - 1);
}

void WavePicture::add_summands(const RunView &run, const std::vector<double> &at_nodes,
                               const std::vector<double> &of_cells)
{
  std::vector<unsigned> place(n_segments, no_index);
  const auto add = [&](const unsigned segment, const double value)
  {
    if (std::isnan(value))
      return;
    if (place[segment] == no_index)
    {
      place[segment] = waiting.size();
      waiting.push_back({n_waiting, static_cast<std::uint16_t>(segment), 0, 0});
    }
    waiting[place[segment]].sum += static_cast<float>(value);
    ++waiting[place[segment]].count;
  };
  const std::vector<Place> &nodes = run.membrane_nodes();
  std::vector<bool> has_nodes;
  for (std::size_t c = 0; c < of_cells.size(); ++c)
  {
    has_nodes.assign(segments_per_cell, false);
    for (unsigned i = run.cells()[c].first_node; i < run.cells()[c].end_node; ++i)
    {
      const unsigned segment = segment_at(c, nodes[i].along);
      add(segment, at_nodes[i]);
      has_nodes[segment - first_segments[c]] = true;
    }
    for (unsigned k = 0; k < segments_per_cell; ++k)
      if (!has_nodes[k])
        add(first_segments[c] + k, of_cells[c]);
  }
  ++n_waiting;
}

std::vector<float> WavePicture::take_means()
{
  const std::size_t n = std::size_t{std::exchange(n_waiting, 0)} * (keeps_frames ? n_segments : 0);
  std::vector<float> means(n, 0);
  std::vector<float> counts(n, 0);
  for (const Summand &summand : mpi::gather(comm, std::exchange(waiting, {})))
  {
    means[summand.frame * n_segments + summand.segment] += summand.sum;
    counts[summand.frame * n_segments + summand.segment] += summand.count;
  }
  for (std::size_t k = 0; k < n; ++k)
    means[k] = counts[k] > 0 ? means[k] / counts[k] : NAN;
  return means;
}

void WavePicture::complete_frames()
{
  for (const double v : take_means())
    frames += static_cast<char>(
        std::isnan(v) ? 0 : std::lround(std::clamp((v - lowest_mv) / mv_per_level, 1., 255.)));
}

void WavePicture::record(const RunView &run, const std::vector<double> &cell_voltages)
{
  if (run.step().number % stride != 0)
    return;
  times.push_back(run.step().time());
  add_summands(run, run.voltage(), cell_voltages);
  if (n_waiting == frames_at_once || times.size() > most_frames)
    complete_frames();

  // A run that was extended thins out its frames.
  if (times.size() <= most_frames)
    return;
  std::string kept;
  for (std::size_t k = 0; 2 * k < times.size(); ++k)
  {
    times[k] = times[2 * k];
    kept += keeps_frames ? frames.substr(2 * k * n_segments, n_segments) : "";
  }
  times.resize((times.size() + 1) / 2);
  frames = kept;
  stride *= 2;
}

void WavePicture::serialize(Archive &archive)
{
  complete_frames();
  // Six bytes fit into a double without loss.
  std::vector<double> packed((frames.size() + 5) / 6, 0.);
  for (std::size_t k = frames.size(); k-- > 0;)
    packed[k / 6] = 256 * packed[k / 6] + static_cast<unsigned char>(frames[k]);
  std::vector<double> layout{static_cast<double>(stride), static_cast<double>(n_segments)};
  if (!archive.global("picture/layout", layout) || layout[1] != n_segments)
    return;
  archive.global("picture/times", times);
  archive.global("picture/frames", packed);
  if (!archive.is_loading())
    return;
  stride = static_cast<std::uint64_t>(layout[0]);
  frames.resize(keeps_frames ? times.size() * n_segments : 0);
  for (std::size_t k = 0; k < frames.size(); ++k)
    frames[k] =
        static_cast<char>(static_cast<std::uint64_t>(packed.at(k / 6)) >> (8 * (k % 6)) & 255);
}

Json WavePicture::of_items(const std::vector<double> &values)
{
  for (std::size_t c = 0; c < values.size(); ++c)
    if (!std::isnan(values[c]))
      waiting.push_back(
          {0, static_cast<std::uint16_t>(first_segments[c]), static_cast<float>(values[c]), 1});
  n_waiting = 1;
  const std::vector<float> means = take_means();
  Json list = Json::array();
  for (std::size_t s = 0; s < means.size(); s += segments_per_cell)
    list.push_back(rounded(means[s]));
  return list;
}

Json WavePicture::finish(const RunView &run, const std::vector<double> &node_activation,
                         const std::vector<BeatDetector::Beat> &beats)
{
  complete_frames();
  add_summands(run, node_activation, beats[0].activation);
  Json activation = Json::array();
  for (const float time : take_means())
    activation.push_back(rounded(time));
  Json picture = tiles ? voxels_of_tiles(run, *tiles)
                       : voxels_of_cells(run, [&](const std::size_t c, const double along)
                                         { return segment_at(c, along); });

  const std::size_t n_beats = std::min<std::size_t>(
      {beats.size(), most_beats, std::size_t{most_segments} * segments_per_cell / n_segments});
  for (std::size_t k = 0; k < n_beats; ++k)
    picture["beats"].push_back(
        {of_items(beats[k].activation), of_items(beats[k].apd90), of_items(beats[k].upstroke)});
  std::vector<double> tags;
  for (const CellOutline &cell : run.cells())
    tags.push_back(std::abs(cell.tag) < 1000000 ? static_cast<double>(cell.tag) : NAN);
  picture["tags"] = tiles ? Json::array() : of_items(tags);
  picture["isTiled"] = tiles.has_value();
  picture["segmentsPerCell"] = segments_per_cell;
  picture["activation"] = activation;
  picture["times"] = times;
  picture["frames"] = encode_base64(frames);
  picture["lowestMv"] = lowest_mv;
  picture["mvPerLevel"] = mv_per_level;
  return picture;
}
} // namespace emi
