#pragma once

#include "output/fields/field_grid.h"

#include <iomanip>

namespace emi
{
/**
 * The fields over time in one file format: a frame for each time in the folder `fields`, and a list
 * of the frames. A frame is whole before the list names it. All members are collective.
 */
class FieldSeries
{
public:
  virtual ~FieldSeries() = default;

  /// This rank's share of the bytes of that many frames.
  virtual double n_bytes(const FieldGrid &grid, double n_frames) const = 0;

  /// Writes the frame that belongs to the time after that many ticks.
  virtual void add_frame(const RunView &run, const FieldGrid &grid, std::uint64_t ticks) = 0;

  /// Brings the list up to date, if there is a frame.
  virtual void write_list(const RunView &run) = 0;

  virtual void serialize(Archive &archive) = 0;

protected:
  /// Such as `step-00000050`.
  static std::string numbered(const char *stem, const double ticks)
  {
    return concatenate(stem, "-", std::setfill('0'), std::setw(8),
                       static_cast<std::uint64_t>(ticks));
  }

  /// Rewriting a long list for every frame would take quadratic time.
  static bool is_list_due(const std::size_t n_frames, const std::size_t n_listed)
  {
    return n_frames > n_listed + n_listed / 50;
  }
};

/// `fields.pvd`, with a VTU file for each rank and time.
std::unique_ptr<FieldSeries> vtu_series();

/// `fields.xdmf`, with an HDF5 file for the grid and one for the values at each time.
std::unique_ptr<FieldSeries> xdmf_series();
} // namespace emi
