#include "storage/checkpoint.h"

#include "base/assertions.h"
#include "storage/place_search.h"

#include <emi/base/error.h>

namespace emi
{
namespace
{
/// A row has the cell, x, y and z.
constexpr std::size_t key_width = 4;

std::vector<double> as_table(const std::vector<Checkpoint::Key> &keys)
{
  std::vector<double> table;
  table.reserve(key_width * keys.size());
  for (const auto &[cell, position] : keys)
    table.insert(table.end(), {static_cast<double>(cell), position[0], position[1], position[2]});
  return table;
}

std::vector<Checkpoint::Key> as_keys(const std::vector<double> &table)
{
  std::vector<Checkpoint::Key> keys;
  keys.reserve(table.size() / key_width);
  for (std::size_t k = 0; k < table.size(); k += key_width)
    keys.push_back({std::llround(table[k]), {table[k + 1], table[k + 2], table[k + 3]}});
  return keys;
}
} // namespace

Checkpoint::Checkpoint(MPI_Comm comm) : comm(comm), target(comm) {}

Checkpoint::Checkpoint(MPI_Comm comm, const std::string &path) : Checkpoint(comm)
{
  mpi::collectively(comm, [&] { source.emplace(path); });
}

void Checkpoint::write_text(const std::string &name, const std::string &text)
{
  target.add(name, std::vector(text.begin(), mpi::rank(comm) == 0 ? text.end() : text.begin()));
}

std::vector<double> Checkpoint::read_slice(const std::string &dataset, const std::size_t n_rows,
                                           const std::size_t width) const
{
  const mpi::Slices slices(comm, n_rows);
  std::vector<double> values;
  mpi::collectively(comm,
                    [&]
                    {
                      if (source->size(dataset) != n_rows * width)
                        throw InputError("The checkpoint's array '", dataset,
                                         "' does not match its keys.");
                      values = source->read(dataset, slices.first() * width, slices.size() * width);
                    });
  return values;
}

std::uint64_t Checkpoint::n_places(const std::string &group) const
{
  return source->size(group + "/keys") / key_width;
}

void Checkpoint::connect(const std::string &group, std::vector<std::uint64_t> rows)
{
  Places &places = groups[group];
  places.n_own = rows.size();
  places.n_rows = n_places(group);
  places.is_missing.clear();
  for (const std::uint64_t row : rows)
    places.is_missing.push_back(row == no_row);
  rows.erase(std::remove(rows.begin(), rows.end(), no_row), rows.end());
  places.rows.emplace(comm, places.n_rows, std::move(rows));
}

bool Checkpoint::add_places(const std::string &group, const std::vector<Key> &keys)
{
  const std::string dataset = group + "/keys";
  if (!is_loading())
  {
    Assert(groups.count(group) == 0, ExcMessage("A group gets its places once."));
    groups[group].n_own = keys.size();
    target.add(dataset, as_table(keys), key_width);
    return true;
  }
  std::vector<std::uint64_t> rows =
      find_places(comm, as_keys(read_slice(dataset, n_places(group), key_width)), keys);
  if (mpi::any(comm, std::count(rows.begin(), rows.end(), no_row) > 0))
    return false;
  connect(group, std::move(rows));
  return true;
}

void Checkpoint::add_positions(const std::string &group, const std::vector<Key> &places)
{
  AssertDimension(places.size(), groups.at(group).n_own);
  target.add(group + "/places", as_table(places), key_width);
}

std::vector<double> Checkpoint::add_nearest_places(const std::string &group,
                                                   const std::vector<Key> &places)
{
  const std::string dataset = group + (has(group + "/places") ? "/places" : "/keys");
  std::vector<std::uint64_t> rows;
  std::vector<double> distances;
  for (const auto &[row, distance] :
       find_nearest_places(comm, as_keys(read_slice(dataset, n_places(group), key_width)), places))
  {
    rows.push_back(row);
    distances.push_back(distance);
  }
  connect(group, std::move(rows));
  return distances;
}

std::vector<std::string> Checkpoint::arrays_of(const std::string &group) const
{
  std::vector<std::string> names;
  for (std::string name : source->datasets())
    if (name.erase(0, name.find_first_not_of('/')).rfind(group + "/", 0) == 0)
      names.push_back(name.substr(group.size() + 1));
  return names;
}

bool Checkpoint::load(const std::string &group, const std::string &name,
                      std::vector<double> &values) const
{
  const Places &places = groups.at(group);
  const std::string dataset = group + "/" + name;
  if (!has(dataset))
    return false;
  const std::vector<double> loaded = places.rows->fetch(read_slice(dataset, places.n_rows, 1));
  for (std::size_t k = 0, next = 0; k < values.size(); ++k)
    if (!places.is_missing[k])
      values[k] = loaded[next++];
  return true;
}

std::string Checkpoint::distinct(const std::string &dataset)
{
  const unsigned n = ++n_uses[dataset];
  return n == 1 ? dataset : concatenate(dataset, "#", n);
}

bool Checkpoint::global(const std::string &name, std::vector<double> &values)
{
  const std::string dataset = distinct("global/" + name);
  if (!is_loading())
    target.add(dataset, mpi::rank(comm) == 0 ? values : std::vector<double>());
  else if (source->has(dataset))
    values = source->read(dataset);
  else
    return false;
  return true;
}

bool Checkpoint::distributed(const std::string &group, const std::string &name,
                             std::vector<double> &values)
{
  const Places &places = groups.at(group);
  const std::string dataset = distinct(group + "/" + name);
  if (mpi::any(comm, values.size() != places.n_own))
    throw Error(Status::other, "The checkpoint's array '" + dataset + "' has the wrong length.");
  if (is_loading())
    return load(group, dataset.substr(group.size() + 1), values);
  target.add(dataset, values);
  return true;
}
} // namespace emi
