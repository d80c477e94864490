#pragma once

#include "base/place_key.h"

#include <mpi.h>

#include <vector>

namespace emi
{
/// Stands for the row of a place that a table does not have.
constexpr std::uint64_t no_row = UINT64_MAX;

/**
 * For each of @p wanted, the first row with its cell and position, up to rounding, in a table whose
 * rows the ranks have in turn. This rank's are @p table. Collective.
 */
std::vector<std::uint64_t> find_places(MPI_Comm comm, const std::vector<PlaceKey> &table,
                                       std::vector<PlaceKey> wanted);

struct NearestRow
{
  std::uint64_t row;
  double distance; ///< In µm; Box::far if the table lacks the cell.
};

/// The same for the nearest row with that cell, wherever it lies. Collective.
std::vector<NearestRow> find_nearest_places(MPI_Comm comm, const std::vector<PlaceKey> &table,
                                            std::vector<PlaceKey> wanted);
} // namespace emi
