#include "measures/waves/wave_table.h"

#include "base/mpi.h"

namespace emi
{
WaveTable::WaveTable(std::vector<std::string> names, const std::size_t n_rows,
                     std::unique_ptr<Shelf> shelf)
    : names(std::move(names)), n_rows(n_rows), shelf(std::move(shelf))
{
}

void WaveTable::extend(const unsigned n_waves)
{
  for (unsigned wave = is_shelved.size(); wave <= n_waves; ++wave)
  {
    in_memory[wave] = blank();
    is_shelved.push_back(false);
  }
}

void WaveTable::shelve(MPI_Comm comm, std::vector<int> is_open)
{
  // Up to this many values, a run writes no further files, and its checkpoint has all waves.
  constexpr std::uint64_t few = 1 << 18;
  const auto n_values = mpi::sum<std::uint64_t>(comm, n_rows * names.size());
  mpi::reduce(comm, MPI_MAX, is_open.data(), is_open.size());
  // A checkpoint has an array for each column, however short.
  constexpr std::size_t most_waves = 32;
  for (auto entry = in_memory.begin();
       entry != in_memory.end() &&
       (n_values * in_memory.size() > few || in_memory.size() > most_waves);)
    if (is_open[entry->first] != 0)
      ++entry;
    else
    {
      shelf->put(entry->first, entry->second);
      is_shelved[entry->first] = true;
      entry = in_memory.erase(entry);
    }
}

Columns WaveTable::read(const unsigned wave) const
{
  if (const auto found = in_memory.find(wave); found != in_memory.end())
    return found->second;
  Columns columns = blank();
  if (wave < is_shelved.size() && is_shelved[wave])
    shelf->get(wave, columns);
  return columns;
}

void WaveTable::serialize(Archive &archive, const std::string &name, const Exchange &exchange)
{
  std::vector<double> flags(is_shelved.begin(), is_shelved.end());
  archive.global(name + "/is_shelved", flags);
  is_shelved.assign(flags.begin(), flags.end());
  for (unsigned wave = 1; wave < is_shelved.size(); ++wave)
  {
    if (is_shelved[wave])
      continue;
    Columns &columns = held(wave) != nullptr ? in_memory[wave] : in_memory[wave] = blank();
    for (std::size_t c = 0; c < names.size(); ++c)
      exchange("wave_" + std::to_string(wave) + "/" + names[c], columns[c]);
  }
}
} // namespace emi
