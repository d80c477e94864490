#pragma once

#include "measures/beat_detector.h"

#include <emi/output/output.h>

#include <map>
#include <memory>

namespace emi
{
/// Some quantities, each with a value for each of this rank's cells, or for each of its nodes.
using Columns = std::vector<std::vector<double>>;

/// Keeps the columns of waves outside the memory.
class Shelf
{
public:
  virtual ~Shelf() = default;

  /// Collective.
  virtual void put(unsigned wave, const Columns &columns) = 0;

  /// @p columns has the right shape. It stays as it is if the wave's have been lost.
  virtual void get(unsigned wave, Columns &columns) const = 0;
};

/// Columns for each wave. Only those of the waves that can still change need to be in memory.
class WaveTable
{
public:
  /// A new wave has NaN in each of the columns with the given @p names.
  WaveTable(std::vector<std::string> names, std::size_t n_rows, std::unique_ptr<Shelf> shelf);

  /// Adds the waves up to this number.
  void extend(unsigned n_waves);

  /// Null unless the wave is in memory.
  Columns *held(const unsigned wave)
  {
    const auto found = in_memory.find(wave);
    return found == in_memory.end() ? nullptr : &found->second;
  }

  /// Puts the waves on the shelf that no rank flags, unless they are small. Collective.
  void shelve(MPI_Comm comm, std::vector<int> is_open);

  Columns read(unsigned wave) const;

  /// @p archive gets which waves there are, and @p exchange the columns that are in memory.
  void serialize(Archive &archive, const std::string &name, const Exchange &exchange);

private:
  Columns blank() const { return Columns(names.size(), std::vector<double>(n_rows, NAN)); }

  std::vector<std::string> names;
  std::size_t n_rows;
  std::unique_ptr<Shelf> shelf;
  std::map<unsigned, Columns> in_memory;
  std::vector<bool> is_shelved{false}; ///< For each wave, and for the number zero.
};
} // namespace emi
