#include "measures/rhythm/cores.h"

#include "base/boxes.h"
#include "base/disjoint_sets.h"

#include <complex>
#include <utility>

namespace emi
{
namespace
{
constexpr double looks_per_turn = 24;

/// Joins the points that are next to each other, and returns the middle of each group.
std::vector<Point> middles_of(const std::vector<Point> &points)
{
  DisjointSets sets(points.size());
  // They nearly ascend in z.
  for (unsigned a = 0; a < points.size(); ++a)
    for (unsigned b = a; b-- > 0 && points[b][2] > points[a][2] - 2;)
      if (norm(points[a] - points[b]) < 1.5)
        sets.unite(a, b);
  std::map<unsigned, std::pair<Point, double>> sums;
  for (unsigned a = 0; a < points.size(); ++a)
  {
    auto &[sum, count] = sums[sets.find(a)];
    sum = sum + points[a];
    ++count;
  }
  std::vector<Point> middles;
  for (const auto &[first, sum] : sums)
    middles.push_back(1 / sum.second * sum.first);
  return middles;
}
} // namespace

CoreFinder::CoreFinder(const RunView &run)
    : comm(run.communicator()), durations(run.cells().size(), NAN)
{
  Box box;
  Point sum;
  for (const CellOutline &cell : run.cells())
  {
    box.include(cell.body);
    sum = sum + (cell.body.upper - cell.body.lower);
  }
  box = union_of_ranks(comm, box);
  mpi::reduce(comm, MPI_SUM, sum.data(), sum.size());
  const auto n_cells = static_cast<double>(mpi::sum<std::uint64_t>(comm, run.cells().size()));

  // Wide enough that hardly any box is empty, and few enough for every rank to have them all.
  constexpr double most_boxes = 1 << 16;
  const Point extent = box.upper - box.lower;
  for (double in_cells = 1.6;; in_cells *= 1.1)
  {
    for (unsigned d = 0; d < run.dimension(); ++d)
      size[d] = static_cast<unsigned>(std::max(extent[d] / (in_cells * sum[d] / n_cells), 1.));
    if (1. * size[0] * size[1] * size[2] <= most_boxes)
      break;
  }
  for (unsigned d = 0; d < run.dimension(); ++d)
    spacing[d] = extent[d] / size[d];
  origin = box.lower + 0.5 * spacing;
  for (const CellOutline &cell : run.cells())
  {
    unsigned number = 0;
    for (unsigned d = run.dimension(); d-- > 0;)
      number = number * size[d] +
               std::min(static_cast<unsigned>((cell.centre[d] - box.lower[d]) / spacing[d] + 1e-6),
                        size[d] - 1);
    box_of.push_back(number);
  }
}

std::vector<Point> CoreFinder::find_singularities(const WaveTracker &tracker, const double time,
                                                  const double turn) const
{
  std::vector<std::complex<double>> phases(std::size_t{size[0]} * size[1] * size[2]);
  for (unsigned cell = 0; cell < box_of.size(); ++cell)
  {
    const double share = (time - tracker.last_activation(cell)) / turn;
    phases[box_of[cell]] += share < 1 ? std::polar(1., 2 * M_PI * share) : 1;
  }
  mpi::reduce(comm, MPI_SUM, reinterpret_cast<double *>(phases.data()), 2 * phases.size());

  std::vector<Point> points;
  const std::array<unsigned, 3> strides{1, size[0], size[0] * size[1]};
  for (unsigned first = 0; first < phases.size(); ++first)
    for (unsigned a = 0; a < 3; ++a)
    {
      const unsigned b = (a + 1) % 3;
      const auto index = [&](const unsigned d) { return first / strides[d] % size[d]; };
      if (index(a) + 1 == size[a] || index(b) + 1 == size[b])
        continue;
      const std::array<std::complex<double>, 4> square{phases[first], phases[first + strides[a]],
                                                       phases[first + strides[a] + strides[b]],
                                                       phases[first + strides[b]]};
      const auto all = [&](const auto &holds)
      { return std::all_of(square.begin(), square.end(), holds); };
      if (!all([](const auto &z) { return z != 0.; }) ||
          all([](const auto &z) { return z.real() > 0; }))
        continue;
      double angle = 0;
      for (unsigned k = 0; k < 4; ++k)
        angle += std::arg(square[(k + 1) % 4] * std::conj(square[k]));
      if (std::abs(angle) < M_PI)
        continue;
      Point &middle = points.emplace_back(index(0), index(1), index(2));
      middle[a] += 0.5;
      middle[b] += 0.5;
    }
  return middles_of(points);
}

void CoreFinder::follow(const std::vector<Point> &places, const double time, const double turn)
{
  // A core can race along a line of block, and hide for a few looks in a gap of the tissue.
  constexpr double longest_move = 6;
  const double longest_absence = turn / 4;
  tracks.erase(std::remove_if(tracks.begin(), tracks.end(),
                              [&](const Track &track)
                              { return track.path.back().time < time - longest_absence; }),
               tracks.end());

  std::vector<std::tuple<double, unsigned, unsigned>> moves;
  for (unsigned t = 0; t < tracks.size(); ++t)
    for (unsigned p = 0; p < places.size(); ++p)
      if (const double way = norm(places[p] - tracks[t].path.back().position); way <= longest_move)
        moves.emplace_back(way, t, p);
  std::sort(moves.begin(), moves.end());
  std::vector<bool> is_taken(places.size(), false);
  for (const auto &[way, t, p] : moves)
    if (!is_taken[p] && tracks[t].path.back().time < time)
    {
      tracks[t].path.push_back({time, 0, places[p]});
      is_taken[p] = true;
    }
  for (unsigned p = 0; p < places.size(); ++p)
    if (!is_taken[p])
      tracks.push_back({{{time, 0, places[p]}}, time});
}

void CoreFinder::confirm(const WaveTracker &tracker, const double time, const double turn)
{
  double last_re_entry = -Box::far;
  for (unsigned k = 1; k <= tracker.n_waves(); ++k)
    if (tracker.wave(k).origin == Wave::Origin::re_entry)
      last_re_entry = std::max(last_re_entry, tracker.wave(k).last);
  for (Track &track : tracks)
  {
    if (track.path.back().time < time)
      continue;
    if (track.core == 0 && time - track.start >= turn && last_re_entry > track.start)
      track.core = ++n_confirmed;
    if (track.core == 0)
      continue;
    for (Sighting &sighting : track.path)
      if (std::exchange(sighting.core, track.core) == 0)
      {
        Point position = origin;
        for (unsigned d = 0; d < 3; ++d)
          position[d] += sighting.position[d] * spacing[d];
        ready.push_back({sighting.time, track.core, position});
      }
    track.path.erase(track.path.begin(), track.path.end() - 1);
  }
}

void CoreFinder::look(const WaveTracker &tracker, const double time)
{
  if (time < next_look || std::count(size.begin(), size.end(), 1U) > 1)
    return;
  std::array<double, 2> sums{};
  for (const double duration : durations)
    if (!std::isnan(duration))
      sums = {sums[0] + duration, sums[1] + 1};
  mpi::reduce(comm, MPI_SUM, sums.data(), sums.size());
  if (sums[1] == 0)
    return;
  // The phase is back at zero before most cells can fire again.
  const double turn = 1.1 * sums[0] / sums[1];
  next_look = time + turn / looks_per_turn;
  follow(find_singularities(tracker, time, turn), time, turn);
  confirm(tracker, time, turn);
}

std::vector<CoreFinder::Sighting> CoreFinder::take_sightings(const bool is_at_end)
{
  double undecided = Box::far;
  for (const Track &track : tracks)
    if (track.core == 0 && !is_at_end)
      undecided = std::min(undecided, track.start);
  std::sort(ready.begin(), ready.end(),
            [](const Sighting &a, const Sighting &b)
            { return std::tie(a.time, a.core) < std::tie(b.time, b.core); });
  const auto end = std::find_if(ready.begin(), ready.end(),
                                [&](const Sighting &each) { return each.time >= undecided; });
  std::vector<Sighting> taken(ready.begin(), end);
  ready.erase(ready.begin(), end);
  return taken;
}

void CoreFinder::serialize(Archive &archive)
{
  archive.at_cells("cores/duration", durations);
  // A row for each sighting, which starts with the number of its track, or with −1 if it is ready.
  constexpr std::size_t width = 7;
  std::vector<double> packed{next_look, static_cast<double>(n_confirmed)};
  const auto pack = [&](const double track, const double start, const Sighting &each)
  {
    packed.insert(packed.end(), {track, start, each.time, static_cast<double>(each.core),
                                 each.position[0], each.position[1], each.position[2]});
  };
  for (const Sighting &each : ready)
    pack(-1, 0, each);
  for (std::size_t t = 0; t < tracks.size(); ++t)
    for (const Sighting &each : tracks[t].path)
      pack(static_cast<double>(t), tracks[t].start, each);
  if (!archive.global("cores/tracks", packed) || !archive.is_loading())
    return;

  next_look = packed.at(0);
  n_confirmed = static_cast<unsigned>(packed.at(1));
  for (const double *row = packed.data() + 2; row + width <= packed.data() + packed.size();
       row += width)
  {
    const Sighting each{row[2], static_cast<unsigned>(row[3]), {row[4], row[5], row[6]}};
    if (row[0] >= static_cast<double>(tracks.size()))
      tracks.push_back({{}, row[1], each.core});
    (row[0] < 0 ? ready : tracks.back().path).push_back(each);
  }
}
} // namespace emi
