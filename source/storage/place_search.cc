#include "storage/place_search.h"

#include "base/boxes.h"
#include "base/nearest_points.h"
#include "base/point_finder.h"
#include "base/slices.h"

namespace emi
{
namespace
{
constexpr double same_position = 1e-6; // µm

/// Space is cut into cubes, and the places in one meet at one rank.
int home_at(const Point &position, const int n_ranks)
{
  constexpr double edge = 20; // µm
  // The shift keeps the round coordinates of a lattice away from the cubes' faces.
  constexpr double shift = 0.3183;
  std::uint64_t cube = 0;
  for (const double coordinate : position)
    cube = mix(cube, std::llround(coordinate / edge + shift));
  return mpi::home_of(cube, n_ranks);
}

struct Row
{
  PlaceKey key;
  std::uint64_t number;
  int home;
};
} // namespace

std::vector<std::uint64_t> find_places(MPI_Comm comm, const std::vector<PlaceKey> &table,
                                       std::vector<PlaceKey> wanted)
{
  const int n_ranks = mpi::size(comm);
  const std::uint64_t first = mpi::offset(comm, table.size());
  std::vector<Row> rows;
  rows.reserve(table.size());
  for (std::size_t k = 0; k < table.size(); ++k)
  {
    const Box around = Box{table[k].position, table[k].position}.widened(same_position);
    const int home = home_at(around.lower, n_ranks);
    rows.push_back({table[k], first + k, home});
    for (unsigned c = 1; c < 8 && n_ranks > 1; ++c)
      if (const int other = home_at(corner_of(around, c), n_ranks); other != home)
        rows.push_back({table[k], first + k, other});
  }
  rows = mpi::send(comm, std::move(rows), [](const Row &row) { return row.home; });

  std::vector<Point> positions;
  positions.reserve(rows.size());
  for (const Row &row : rows)
    positions.push_back(row.key.position);
  const PointFinder finder(std::move(positions), same_position);
  mpi::Route route(comm, wanted.size(),
                   [&](const std::size_t k) { return home_at(wanted[k].position, n_ranks); });
  std::vector<std::uint64_t> numbers;
  for (const PlaceKey &key : route.forward(std::move(wanted)))
  {
    const unsigned found = finder.first_near(key.position, [&](const std::size_t k)
                                             { return rows[k].key.cell == key.cell; });
    numbers.push_back(found == no_index ? no_row : rows[found].number);
  }
  return route.back(std::move(numbers));
}

std::vector<NearestRow> find_nearest_places(MPI_Comm comm, const std::vector<PlaceKey> &table,
                                            std::vector<PlaceKey> wanted)
{
  const auto home_of = [n_ranks = mpi::size(comm)](const PlaceKey &key)
  { return mpi::home_of(key.cell, n_ranks); };
  const std::uint64_t first = mpi::offset(comm, table.size());
  std::vector<Row> rows;
  rows.reserve(table.size());
  for (std::size_t k = 0; k < table.size(); ++k)
    rows.push_back({table[k], first + k, home_of(table[k])});
  rows = mpi::send(comm, std::move(rows), [](const Row &row) { return row.home; });
  const auto by_cell = [](const Row &a, const Row &b) { return a.key.cell < b.key.cell; };
  std::stable_sort(rows.begin(), rows.end(), by_cell);

  mpi::Route route(comm, wanted.size(), [&](const std::size_t k) { return home_of(wanted[k]); });
  std::vector<NearestRow> answers;
  const Row *of_cell = nullptr; // The places of a cell are asked for in a row.
  std::optional<NearestPoints> finder;
  for (const PlaceKey &key : route.forward(std::move(wanted)))
  {
    if (of_cell == nullptr || of_cell->key.cell != key.cell)
    {
      const auto [begin, end] = std::equal_range(rows.begin(), rows.end(), Row{key, 0, 0}, by_cell);
      of_cell = begin == end ? nullptr : &*begin;
      if (of_cell != nullptr)
        finder.emplace(end - begin, [&](const std::size_t k) { return of_cell[k].key.position; });
    }
    const Row *found = of_cell == nullptr ? nullptr : of_cell + finder->find(key.position);
    answers.push_back(found == nullptr
                          ? NearestRow{no_row, Box::far}
                          : NearestRow{found->number, norm(found->key.position - key.position)});
  }
  return route.back(std::move(answers));
}
} // namespace emi
