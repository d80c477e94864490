#pragma once

#include "base/slices.h"
#include "measures/waves/wave_results.h"

namespace emi
{
/// Writes `cells.csv` wave by wave. All members are collective.
class CellTable
{
public:
  CellTable(const RunView &run, const std::vector<bool> &is_excitable);

  void add(const WaveResults &wave);

  /// Only now does the file get its name.
  void close() const;

private:
  const RunView &run;
  const std::vector<bool> &is_excitable;
  mpi::Slices slices;               ///< Each rank writes the rows of a slice of the cells' numbers.
  std::vector<std::string> endings; ///< Of those rows: the values that were drawn. May be empty.
  std::string partial;
  std::uint64_t size;
};
} // namespace emi
