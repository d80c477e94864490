#include "output/report/wave_picture.h"

#include "base/base64.h"
#include "base/file.h"
#include "base/indices.h"
#include "base/mpi.h"
#include "output/wave_files.h"

#include <emi/base/error.h>

#include <filesystem>
#include <utility>

namespace emi
{
namespace
{
// Together with the image, these keep the report under 5 MB.
constexpr std::int64_t most_segments = 10000;
constexpr std::size_t most_frame_bytes = 1300000;
constexpr std::size_t most_wave_letters = 700000;

constexpr unsigned frames_at_once = 16;

/// The frames for cells that fire together are spread over about this many ms.
constexpr double upstroke_time = 0.3;

/// A frame's byte is 0 for no value, and else lies within its range.
constexpr double n_levels = 254;

/// The range of every frame in a checkpoint of release 1.1.0 or earlier, in mV.
constexpr std::array old_range{-99.375, 59.375};

std::string in_base64(const std::vector<float> &values)
{
  return encode_base64(
      {reinterpret_cast<const char *>(values.data()), values.size() * sizeof(float)});
}
} // namespace

WavePicture::WavePicture(const RunView &run)
    : comm(run.communicator()), keeps_frames(mpi::rank(comm) == 0)
{
  std::int64_t n_numbers = 1;
  for (const CellOutline &cell : run.cells())
    n_numbers = std::max(n_numbers, cell.number + 1);
  n_numbers = mpi::max(run.communicator(), n_numbers);
  n_cells = static_cast<double>(n_numbers);
  if (n_numbers > most_segments)
  {
    bins = bins_over(run, most_segments);
    n_segments = bins->n_voxels();
  }
  else
  {
    segments_per_cell =
        std::min<std::int64_t>(most_segments / n_numbers, Drawing::of(run)->most_segments());
    n_segments = n_numbers * segments_per_cell;
  }
  for (const CellOutline &cell : run.cells())
    first_segments.push_back(bins ? bins->voxel_at(cell.centre) : cell.number * segments_per_cell);
  most_frames = std::min<std::size_t>(most_frame_bytes / n_segments, 600);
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
  const std::vector<float> means = take_means();
  for (auto first = means.begin(); first != means.end(); first += n_segments)
  {
    double low = Box::far;
    double high = -Box::far;
    for (auto v = first; v != first + n_segments; ++v)
    {
      low = std::fmin(low, std::floor(*v));
      high = std::fmax(high, std::floor(*v) + 1);
    }
    ranges.insert(ranges.end(), {low, high});
    for (auto v = first; v != first + n_segments; ++v)
      frames += static_cast<char>(
          std::isfinite(*v) ? 1 + std::lround(n_levels * (*v - low) / (high - low)) : 0);
  }
}

void WavePicture::drop_every_second_frame()
{
  complete_frames();
  const std::size_t n = (times.size() + 1) / 2;
  for (std::size_t k = 1; k < n; ++k)
  {
    times[k] = times[2 * k];
    if (!keeps_frames)
      continue;
    std::copy_n(&frames[2 * k * n_segments], n_segments, &frames[k * n_segments]);
    std::copy_n(&ranges[4 * k], 2, &ranges[2 * k]);
  }
  times.resize(n);
  frames.resize(keeps_frames ? n * n_segments : 0);
  ranges.resize(keeps_frames ? 2 * n : 0);
  spacing *= 2;
}

void WavePicture::record(const RunView &run, const std::vector<double> &cell_voltages,
                         const std::array<double, 2> &events)
{
  const Step &step = run.step();
  deferred += (events[0] + 0.25 * events[1]) / n_cells;
  const double due = deferred * std::min(1., step.length / upstroke_time);
  deferred -= due;
  progress += due + step.length / step.end_time;
  if (step.number > 0 && progress < spacing && step.number != step.last)
    return;
  progress = 0;
  if (times.size() >= most_frames)
    drop_every_second_frame();
  times.push_back(step.time());
  add_summands(run, run.voltage(), cell_voltages);
  if (n_waiting == frames_at_once)
    complete_frames();
}

void WavePicture::serialize(Archive &archive)
{
  complete_frames();
  // Six bytes fit into a double without loss.
  std::vector<double> packed((frames.size() + 5) / 6, 0.);
  for (std::size_t k = frames.size(); k-- > 0;)
    packed[k / 6] = 256 * packed[k / 6] + static_cast<unsigned char>(frames[k]);
  std::vector<double> layout{progress, static_cast<double>(n_segments), spacing, deferred};
  if (!archive.global("picture/layout", layout) || layout[1] != n_segments)
    return;
  archive.global("picture/times", times);
  archive.global("picture/frames", packed);
  if (archive.global("picture/ranges", ranges))
    std::tie(progress, spacing, deferred) = std::tuple(layout.at(0), layout.at(2), layout.at(3));
  if (!archive.is_loading())
    return;
  while (ranges.size() < 2 * times.size())
    ranges.insert(ranges.end(), old_range.begin(), old_range.end());
  frames.resize(keeps_frames ? times.size() * n_segments : 0);
  for (std::size_t k = 0; k < frames.size(); ++k)
    frames[k] =
        static_cast<char>(static_cast<std::uint64_t>(packed.at(k / 6)) >> (8 * (k % 6)) & 255);
}

std::string WavePicture::of_items(const std::vector<double> &values)
{
  for (std::size_t c = 0; c < values.size(); ++c)
    if (!std::isnan(values[c]))
      waiting.push_back(
          {0, static_cast<std::uint16_t>(first_segments[c]), static_cast<float>(values[c]), 1});
  n_waiting = 1;
  const std::vector<float> means = take_means();
  std::vector<float> list;
  for (std::size_t s = 0; s < means.size(); s += segments_per_cell)
    list.push_back(means[s]);
  return in_base64(list);
}

void WavePicture::add_wave(const RunView &run, const WaveResults &wave,
                           const std::vector<double> &node_activations)
{
  complete_frames();
  add_summands(run, node_activations, wave.beats[BeatBook::activation]);
  Json arrays{{"segments", in_base64(take_means())}};
  for (const auto &[name, values] : {std::pair("activation", &wave.beats[BeatBook::activation]),
                                     {"apd90", &wave.beats[BeatBook::apd90]},
                                     {"upstroke", &wave.beats[BeatBook::upstroke]},
                                     {"velocity", &wave.velocities},
                                     {"safety", &wave.safety_factors}})
    arrays[name] = of_items(*values);
  const auto keep = [&]
  {
    const std::string text = arrays.dump();
    n_wave_letters += text.size();
    if (wave.number == 1 || n_wave_letters <= most_wave_letters)
      return waves.push_back(arrays);
    const std::string name = WaveFiles::name_of(wave.number, "js");
    waves.push_back({{"script", name}});
    std::error_code reported_on_writing;
    std::filesystem::create_directories(run.path("waves"), reported_on_writing);
    replace_file(run.path(name), concatenate("receiveWave(", wave.number, ", ", text, ");\n"));
  };
  mpi::on_first_rank(comm, keep);
}

Json WavePicture::finish(const RunView &run, const std::vector<bool> &is_excitable)
{
  Json picture = bins ? voxels_of_bins(run, *bins)
                      : voxels_of_cells(run, [&](const std::size_t c, const double along)
                                        { return segment_at(c, along); });
  std::vector<double> tags;
  for (const CellOutline &cell : run.cells())
    tags.push_back(std::abs(cell.tag) < 1000000 ? static_cast<double>(cell.tag) : NAN);
  picture["tags"] = bins ? "" : of_items(tags);
  picture["excitable"] = of_items({is_excitable.begin(), is_excitable.end()});
  picture["isBinned"] = bins.has_value();
  picture["nSegments"] = n_segments;
  picture["segmentsPerCell"] = segments_per_cell;
  picture["waves"] = waves;
  picture["times"] = times;
  picture["ranges"] = ranges;
  picture["frames"] = encode_base64(frames);
  return picture;
}
} // namespace emi
